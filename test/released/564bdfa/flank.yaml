format: 1
seed: 14
terrain: {grid: heights.csv, cell: 12}
trees: {density: 200}
start: {on_flank: true, distance: 13}
