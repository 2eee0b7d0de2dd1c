# A small hill with logs and stumps, climbed with a 3-D lidar.
format: 1
terrain: {height: 2, radii: [11, 9]}
trees: {density: 300, boulders: 0}
clutter: {density: 100}
start: {distance: 5}
lidar: {model: rings16}
