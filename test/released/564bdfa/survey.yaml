# The scenarios in this folder use, between them, every name of format 1 as commit 564bdfa read it.
format: 1
seed: 11
time_limit: 2
tolerance: 0.7
goal: [510, 809]
walkers: 2
terrain: {grid: heights.csv, cell: 5, origin: [500, 800], bumps: 0.01}
trees: {stand: stems.csv, diameter_unit: cm, boulders: 2, clearing: 1}
obstacles:
  - {center: [506, 805], radii: [0.2], lean: [0.1, -0.2]}
  - {center: [503, 807], radii: [0.25], height: 0.3}
  - {center: [515, 815], radii: [0.9, 0.5], angle: 0.4}
walls:
  - {ends: [502, 815, 505, 816], thickness: 0.2}
logs:
  - {ends: [513, 803, 515, 805], height: 0.25}
  - {ends: [507, 813, 509, 814], height: 1.1, thickness: 0.1}
ditches:
  - {ends: [517, 802, 517, 808], width: 0.8, depth: 0.6}
grass:
  - {center: [511, 804], radii: [0.3, 1.0], density: 8, sway: 0.02}
start: {position: [504, 803], heading: 0.6, on_flank: false}
robot: {base: skid_steer, friction: 0.7}
lidar:
  model: plane
  beams: 200
  field_of_view: 6.283
  range: 9
  pose: [0.1, 0, 0.4, 0, 0, 0.2]
  rate: 8
  duration: 0.1
  backwards: true
  stamp: end
  first_angle: 0.1
  no_return: nan
  range_max: 50
  cropped: true
  false_returns: 0.005
  false_range: [0.5, 2.5]
  dropped: 0.02
  mixed: 0.1
imu: {orientation: false, in_g: true, tilt_error: 0.01, tilt_bearing: 1.2}
gps: {receiver: rtk, antenna: [-0.1, 0, 0.4], degrades: [20, 30], onset: 2, admits: false}
noise: {range: 0.02, tilt: 0.002, imu_mount: 0.01, gyro: 0.004, gps: 2, odometry: 0.02, turn_scale: 1.1, delay: 0.05}
faults:
  frozen_scan: [5, 6]
  frozen_imu: [7, 8]
  frozen_odom: [9, 10]
  slip: [11, 12]
  grip: 0.5
  turn_grip: 0.8
  second_odom: [13]
  second_odom_scale: 1.1
  second_odom_offset: [1, -2]
  odom_steps: 0.01
  clock_steps: [15, -3]
parameters: {robot_radius: 0.35, objective: goal}
