<?xml version="1.0" encoding="UTF-8"?>
<!-- For the process that publishes a 3-D lidar's clouds, in FASTRTPS_DEFAULT_PROFILES_FILE.
     Fast DDS has 512 kB of shared memory for it, and on a busy computer loses a larger best-effort message. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>roomy</transport_id>
      <type>SHM</type>
      <segment_size>16777216</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="large_clouds" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>roomy</transport_id></userTransports>
    </rtps>
  </participant>
</profiles>
