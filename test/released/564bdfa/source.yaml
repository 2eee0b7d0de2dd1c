format: 1
seed: 13
terrain: {height: 1, radii: [14, 14]}
trees: {stand: stems.csv, diameter_unit: cm, summit: [509, 808]}
source:
  kind: bump
  position: [2, -3]
  noise: 0.1
  per_decade: 25
  whole_db: false
  width: 4
  lag: 0.5
  rate: 8
  gradient: true
start: {distance: 6}
lidar: {model: livox, beams: 4000}
parameters:
  robot_radius: 0.33
  robot_height: 0.5
  max_linear_speed: 0.8
  max_angular_speed: 1.2
  max_linear_acceleration: 0.9
  max_angular_acceleration: 2.0
  reaction_time: 0.2
  safety_margin: 0.08
  max_tilt: 0.45
  fence_radius: 40.0
  max_detour: 70.0
  max_descent: 2.0
  arrival_tolerance: 0.4
  objective: external
  slope_from: gps
  autostart: true
  auto_level: false
  enable_stamped_cmd_vel: false
  input_timeout: 0.6
  lidar_input: points
  step_height: 0.08
  lidar_pose: [0.1, 0.0, 0.6, 0.0, 0.3, 0.0]
  imu_pose: [0.0, 0.05, 0.1, 3.14, 0.0, 0.0]
  gps_pose: [-0.2, 0.0, 0.7, 0.0, 0.0, 0.0]
  ignored_sectors: [2.8, 3.3, -0.1, 0.1]
  zero_is_clear: true
  scan_is_cropped: true
  scan_order: backward
  scan_stamp: end
  push_through_grass: true
  range_noise: 0.03
  detection_range: 15.0
  awareness_range: 5.0
  max_obstacles: 800
  law: paper
  paper_k: 700.0
  headroom: 30.0
