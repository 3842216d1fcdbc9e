# Pressure at the ear of a rigid head-sized sphere, against direction
bodies:
  - shape: sphere
    radius: 87.5
    unit: mm
    boundary: hard
frequency: [1000, 4000]
excitations:
  - planeWaves: # directions of travel: the wave at 180° meets the ear head-on
      arc: { plane: xy, from: 0, to: 180, count: 19 }
outputs:
  points: [[0.0875, 0, 0]] # the ear, on the surface
