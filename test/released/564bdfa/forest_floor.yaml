format: 1
seed: 12
time_limit: 1
terrain: {height: 2.5, radii: [12, 10], angle: 0.3}
trees: {density: 700, diameters: [0.1, 0.4], boulders: 3, clearing: 2}
clutter: {density: 200, heights: [0.15, 0.4], lean: 0.2, branches: 0.6, branch_heights: [0.3, 1.5]}
start: {distance: 7}
lidar: {model: rings16, beams: 180}
