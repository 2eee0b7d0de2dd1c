# TurtleBot3 Burger, with the Waffle Pi's figures in comments. No physical robot has run this file.
# From github.com/ROBOTIS-GIT/turtlebot3 at da785b7: the URDFs of turtlebot3_description,
# teleop_keyboard.py, and the parameters of turtlebot3_navigation2.
#
# enable_stamped_cmd_vel is left to its default, true except on Humble. `kr-nav doctor` checks it.
/**:
  ros__parameters:
    # To the rear corners of the body, 0.140 m square and centred 0.032 m behind the axle.
    robot_radius: 0.125  # Waffle Pi: 0.24
    max_linear_speed: 0.22  # the maker's limit. Waffle Pi: 0.26
    max_angular_speed: 1.0  # as in the maker's Nav2 set-up; the limit is 2.84, or 1.82 for the Waffle Pi
    # On base_footprint, the odometry's child frame, which is 0.010 m below base_link.
    lidar_pose: [-0.032, 0.0, 0.182, 0.0, 0.0, 0.0]  # Waffle Pi: [-0.064, 0.0, 0.132, 0.0, 0.0, 0.0]
    imu_pose: [-0.032, 0.0, 0.078, 0.0, 0.0, 0.0]  # Waffle Pi: [0.0, 0.0, 0.078, 0.0, 0.0, 0.0]
    # The LDS-02's driver leaves out the open space at both ends of a scan. The LDS-01's is unharmed by this.
    scan_is_cropped: true
    # These two are cautious choices for a small, tall robot, not the maker's figures.
    max_linear_acceleration: 0.5
    max_tilt: 0.26
