format: 1
seed: 3
terrain: {height: 2, radii: [11, 9]}
trees: {density: 900, boulders: 2}
start: {distance: 7}
walkers: 1
