# A thicket of young trees on a steep little hill, with many gaps too narrow for the robot.
format: 1
terrain: {height: 3, radii: [18, 15]}
trees: {density: 9000, diameters: [0.08, 0.25], boulders: 3, clearing: 2.5}
start: {distance: 12}
