# The echo of a rigid ball at 200 frequencies, from a few solves
bodies:
  - shape: sphere
    radius: 0.02
    boundary: hard
medium: water
frequency: { from: 5000, to: 70000, count: 200 }
interpolate: true
tolerance: 1e-2
excitations:
  - planeWave: [0, 0, 1]
outputs:
  farField: { directions: [[0, 0, -1], [0, 0, 1]] }
