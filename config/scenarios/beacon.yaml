# A radio beacon in a level wood, sought with one noisy reading of its strength.
format: 1
tolerance: 2
time_limit: 180
terrain: {height: 0, radii: [20, 20]}
trees: {density: 600, boulders: 0}
source: {kind: radio}
start: {distance: 12}
