# A piston of 20 cm in an infinite baffle, whose beam narrows with frequency
bodies:
  - shape: disc # it lies in the plane, and is a flush part of it
    radius: 0.1
    boundary: { velocity: 0.01 }
plane: { boundary: hard }
frequency: [500, 2000, 8000]
outputs:
  farField:
    arc: { plane: xz, from: 0, to: 180, count: 181 }
  points: [[0, 0, 1]]
