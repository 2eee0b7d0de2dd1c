format: 1
workspace: {center: [0, 0, 0], r: 10}
objective: {minimizer: [1, 0, -1], offset: 0.5}
obstacles:
  - {center: [-4, 2, 1], r: 1.5}
