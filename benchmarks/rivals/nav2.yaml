# Nav2 (Jazzy) for benchmarks/rivals/nav2.py, which fills in the robot's size and limits from kr_nav's parameters.
# What is not here keeps Nav2's default, the behaviour tree included. There is no map: all is in `odom`.
# The bonds are off: kr_nav's three nodes have no such watchdog, and it is about a quarter of Nav2's CPU.

lifecycle_manager:
  ros__parameters:
    autostart: true
    bond_timeout: 0.0
    node_names: [controller_server, planner_server, behavior_server, velocity_smoother, bt_navigator]

bt_navigator:
  ros__parameters:
    bond_heartbeat_period: 0.0
    global_frame: odom
    navigators: [navigate_to_pose]
    navigate_to_pose: {plugin: "nav2_bt_navigator::NavigateToPoseNavigator"}
    error_code_names: [compute_path_error_code, follow_path_error_code]
    default_server_timeout: 500  # ms; a busy computer must not abort a run
    wait_for_service_timeout: 10000

planner_server:
  ros__parameters:
    bond_heartbeat_period: 0.0
    expected_planner_frequency: 1.0
    planner_plugins: [GridBased]
    GridBased:  # as quick to the goal as NavFn, in much less memory
      plugin: "nav2_smac_planner::SmacPlanner2D"
      tolerance: 0.25
      cost_travel_multiplier: 5.0  # prefers a wide gap to one that the controller may refuse

controller_server:
  ros__parameters:
    bond_heartbeat_period: 0.0
    enable_stamped_cmd_vel: true
    controller_frequency: 20.0
    failure_tolerance: 1.0
    min_x_velocity_threshold: 0.001
    min_theta_velocity_threshold: 0.001
    progress_checker_plugins: [progress]
    progress:
      plugin: "nav2_controller::SimpleProgressChecker"
      required_movement_radius: 0.25
      movement_time_allowance: 5.0
    goal_checker_plugins: [goal]
    goal:  # any heading will do, as for kr_nav
      plugin: "nav2_controller::SimpleGoalChecker"
      xy_goal_tolerance: $arrival_tolerance
      yaw_goal_tolerance: 6.3
    controller_plugins: [FollowPath]
    FollowPath:
      plugin: "nav2_mppi_controller::MPPIController"
      motion_model: DiffDrive
      vx_max: $max_linear_speed
      vx_min: -0.35
      wz_max: $max_angular_speed
      ax_max: $max_linear_acceleration
      ax_min: -$max_linear_acceleration
      az_max: $max_angular_acceleration
      batch_size: 1000
      time_steps: 56
      vx_std: 0.3
      wz_std: 0.5
      temperature: 0.3
      gamma: 0.005
      open_loop: true
      regenerate_noises: true
      prune_distance: 2.0
      critics: [ConstraintCritic, CostCritic, GoalCritic, PathAlignCritic, PathFollowCritic, PathAngleCritic,
                PreferForwardCritic]
      CostCritic: {cost_weight: 5.0, near_goal_distance: 0.4}
      GoalCritic: {cost_weight: 5.0, threshold_to_consider: 1.4}
      PathAlignCritic: {cost_weight: 14.0, max_path_occupancy_ratio: 0.05, offset_from_furthest: 20}
      PathFollowCritic: {cost_weight: 6.0, offset_from_furthest: 5, threshold_to_consider: 1.4}
      PathAngleCritic: {cost_weight: 2.0, max_angle_to_furthest: 1.0}

velocity_smoother:
  ros__parameters:
    bond_heartbeat_period: 0.0
    enable_stamped_cmd_vel: true
    max_velocity: [$max_linear_speed, 0.0, $max_angular_speed]
    min_velocity: [-$max_linear_speed, 0.0, -$max_angular_speed]
    max_accel: [$max_linear_acceleration, 0.0, $max_angular_acceleration]
    max_decel: [-$max_linear_acceleration, 0.0, -$max_angular_acceleration]

behavior_server:
  ros__parameters:
    bond_heartbeat_period: 0.0
    enable_stamped_cmd_vel: true
    global_frame: odom
    behavior_plugins: [spin, backup, wait]
    spin: {plugin: "nav2_behaviors::Spin"}
    backup: {plugin: "nav2_behaviors::BackUp"}
    wait: {plugin: "nav2_behaviors::Wait"}
    max_rotational_vel: $max_angular_speed
    rotational_acc_lim: $max_angular_acceleration

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      rolling_window: true
      width: 4
      height: 4
      resolution: 0.025
      update_frequency: 10.0
      publish_frequency: 2.0
      robot_radius: $robot_radius
      footprint_padding: 0.01
      plugins: [obstacles, inflation]
      obstacles:
        plugin: "nav2_costmap_2d::ObstacleLayer"
        observation_sources: scan
        scan:
          topic: /scan
          data_type: LaserScan
          clearing: true
          inf_is_valid: true
          max_obstacle_height: 2.0
          obstacle_max_range: 2.5
          raytrace_max_range: 3.0
      inflation: {plugin: "nav2_costmap_2d::InflationLayer", inflation_radius: 0.6, cost_scaling_factor: 8.0}

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: odom
      rolling_window: true
      width: $window  # m, enough to hold the goal
      height: $window
      resolution: 0.05
      update_frequency: 2.0
      publish_frequency: 1.0
      robot_radius: $robot_radius
      footprint_padding: 0.01
      plugins: [obstacles, inflation]
      obstacles:
        plugin: "nav2_costmap_2d::ObstacleLayer"
        observation_sources: scan
        scan:
          topic: /scan
          data_type: LaserScan
          clearing: true
          inf_is_valid: true
          max_obstacle_height: 2.0
          obstacle_max_range: $sight
          raytrace_max_range: $clearing
      inflation: {plugin: "nav2_costmap_2d::InflationLayer", inflation_radius: 0.6, cost_scaling_factor: 8.0}
