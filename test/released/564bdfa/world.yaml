# With offset.yaml, every name of a world file that ../world.yaml lacks.
format: 1
k: 12
workspace: {center: [0, 0], r: 20, A: [[1, 0], [0, 1.2]]}
objective:
  targets:
    - {mean: [1, -2], covariance: [[1, 0], [0, 1.2]], variance_weight: 0.1, weight: 2}
    - {mean: [-1, 0], covariance: [[1.5, 0.1], [0.1, 1.4]]}
obstacles:
  - {center: [7, 6], r: 2}
  - {tip: [-6, 5], axis: [-1, 0], r: 2}
