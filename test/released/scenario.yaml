# Every name of format 1, as release 0.1.0 read it. Never edit the files in this folder.
format: 1
seed: 7
time_limit: 3
tolerance: 0.8
goal: [108, 208]
walkers: 1
terrain: {height: 3, radii: [12, 10], angle: 0.2, grid: heights.csv, cell: 4, origin: [100, 200], bumps: 0.005}
trees: {density: 300, diameters: [0.2, 0.3], boulders: 1, clearing: 2, stand: stems.csv, summit: [1, 1]}
obstacles:
  - {center: [105, 204.2], radii: [0.2]}
  - {center: [112, 212], radii: [1.0, 0.5], angle: 0.4}
walls:
  - {ends: [102, 212, 105, 213], thickness: 0.2}
start: {position: [103, 203], distance: 6, heading: 0.7}
lidar: {beams: 180, field_of_view: 4.7, range: 8}
noise: {range: 0.02, tilt: 0.002, imu_mount: 0.01, gyro: 0.004, gps: 2, odometry: 0.02, turn_scale: 1.1, delay: 0.05}
parameters: {robot_radius: 0.3, max_linear_speed: 0.6}
