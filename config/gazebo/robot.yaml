# The usual robot of `kr-nav world`, for robot.launch.py. Gazebo publishes no TF for its sensors.
/**:
  ros__parameters:
    use_sim_time: true
    enable_stamped_cmd_vel: true
    robot_height: 0.35
    lidar_pose: [0.0, 0.0, 0.45, 0.0, 0.0, 0.0]
    imu_pose: [0.0, 0.0, 0.2, 0.0, 0.0, 0.0]
