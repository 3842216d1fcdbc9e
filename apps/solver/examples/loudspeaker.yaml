# Directivity of a piston in a round cabinet, at three frequencies
bodies:
  - shape: revolution
    unit: mm
    profile: [[0, 0], [60, 0], [100, 0], [100, -200], [0, -200]] # [r, z]
    boundary: hard
    groups:
      0: { velocity: 0.01 } # the first segment of the profile, in m/s
frequency: [500, 1500, 4000]
tolerance: 1e-2
outputs:
  farField: # the axis is at 90°
    arc: { plane: xz, from: -90, to: 270, count: 361 }
  points: [[0, 0, 1]]
  planes:
    - { plane: xz, at: 0, range: [[-0.5, 0.5], [-0.4, 0.6]], size: [201, 201] }
