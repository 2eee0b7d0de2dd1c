# Four obstacles and an oval objective. The guarantee holds.
format: 1
k: 10
workspace: {center: [0, 0], r: 20}
objective:
  minimizer: [1, -2]
  Q: [[1.5, 0.2], [0.2, 1]]
obstacles:
  - {center: [6, 6], r: 3}
  - {center: [-6, 5], r: 4, A: [[1, 0], [0, 1.5]]}
  - {center: [-7, -6], r: 3, A: [[1.6, 0.3], [0.3, 1.2]]}
  - {center: [8, -7], r: 2.5}
