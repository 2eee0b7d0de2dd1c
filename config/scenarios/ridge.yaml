# A hill with two spurs and a hollow between them. The way up bends along the western spur.
# The heights in ridge.csv are made up, not surveyed.
format: 1
terrain: {grid: ridge.csv, cell: 2}
trees: {density: 450, boulders: 10}
start: {position: [9, 16], heading: 0.8}
