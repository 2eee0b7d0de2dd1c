# Everything at once, each part mild: a skid-steer robot in drizzle, on a hummocky, littered hill.
format: 1
time_limit: 480
approximate: true  # Gazebo has no drizzle, and runs it without
terrain: {height: 8, radii: [60, 50], hummocks: 0.07, bumps: 0.02}
start: {distance: 35}
trees: {density: 900, boulders: 0}
clutter: {density: 150, lean: 0.1, branches: 0.5}
robot: {base: skid_steer, friction: 0.7}
noise: {delay: 0.1, odometry: 0.03, gyro_bias: 0.01}
lidar: {model: rings16, min_range: 0.5, false_returns: 0.01, dropped: 0.03, duration: 0.1}
