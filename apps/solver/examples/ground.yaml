# A source behind a sphere above rigid ground, swept in frequency
bodies:
  - shape: sphere
    radius: 0.5
    translate: [0, 0, 0.8]
    boundary: hard
plane: { point: [0, 0, 0], normal: [0, 0, 1], boundary: hard }
frequency: { from: 125, to: 1000, count: 10, spacing: log }
tolerance: 1e-2
excitations:
  - pointSources: [[-3, 0, 0.8]]
outputs:
  points: [[2, 0, 0.8], [2, 0, 1.6]]
