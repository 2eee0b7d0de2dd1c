# A pocket of boulders that opens downhill. The robot climbs into it, and must find its way out and round.
format: 1
terrain: {height: 3.5, radii: [20, 17], angle: 0}
trees: {density: 250, boulders: 0, clearing: 3}
obstacles:
  - {center: [-10.2, 2.2], radii: [1.1, 0.7], angle: 0.2}
  - {center: [-8.3, 2.0], radii: [1.0, 0.7], angle: -0.4}
  - {center: [-7.0, 0.8], radii: [1.0, 0.7], angle: -1.1}
  - {center: [-6.9, -0.9], radii: [1.0, 0.65], angle: 1.2}
  - {center: [-8.2, -2.1], radii: [1.1, 0.7], angle: 0.4}
  - {center: [-10.0, -2.3], radii: [0.9, 0.6], angle: -0.2}
start: {position: [-14, 0.2], heading: 0}
