# The resonance of a bottle, at 201 frequencies from a few solves
bodies:
  - shape: revolution # 10 cm wide and tall, with a neck 3 cm wide
    unit: cm
    profile: [[0, -5], [5, -5], [5, 5], [1.5, 5], [1.5, 3.5], [3.5, 3.5], [3.5, -3.5], [0, -3.5]]
    boundary: hard
frequency: { from: 300, to: 600, count: 201 }
interpolate: true
tolerance: 3e-2
excitations:
  - planeWave: [0, 0, -1]
outputs:
  farField: { directions: [[0, 0, 1], [1, 0, 0]] }
