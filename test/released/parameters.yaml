/**:
  ros__parameters:
    robot_radius: 0.31
    robot_height: 0.4
    max_linear_speed: 0.7
    max_angular_speed: 1.1
    max_linear_acceleration: 0.8
    max_angular_acceleration: 2.5
    reaction_time: 0.25
    safety_margin: 0.07
    max_tilt: 0.4
    fence_radius: 30.0
    max_detour: 60.0
    arrival_tolerance: 0.5
    objective: goal
    autostart: true
    auto_level: false
    enable_stamped_cmd_vel: false
    input_timeout: 0.5
    lidar_pose: [0.1, 0.0, 0.4, 0.0, 0.0, 3.14]
    imu_pose: [0.0, 0.0, 0.1, 1.57, 0.0, 0.0]
    ignored_sectors: [2.9, 3.4]
    zero_is_clear: true
    range_noise: 0.02
    detection_range: 9.0
    awareness_range: 3.0
    max_obstacles: 500
    law: paper
    paper_k: 900.0
    headroom: 20.0
    use_sim_time: false
