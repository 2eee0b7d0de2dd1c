# A small hill, climbed by GPS heights alone.
format: 1
tolerance: 2
terrain: {height: 2, radii: [11, 9]}
trees: {density: 300, boulders: 0}
start: {distance: 6}
gps: {receiver: rtk}
parameters: {slope_from: gps}
