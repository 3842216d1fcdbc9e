# The transmission loss of an expansion chamber between two pipes
bodies:
  - shape: revolution
    profile: [[0, 0], [25, 0], [25, 100], [75, 100], [75, 400], [25, 400], [25, 500], [0, 500]]
    unit: mm
    interior: true
    boundary: hard
    groups: # the segments of the profile, from 0
      0: { velocity: 1 }
      6: { impedance: 415.03 } # ρc of air: the outlet reflects nothing
symmetry: [x, y]
frequency: { from: 100, to: 1200, count: 12 }
tolerance: 1e-2
outputs:
  transmissionLoss: { inlet: 0, outlet: 6 }
  groups: true
  planes:
    - { plane: xz, at: 0, range: [[-0.08, 0.08], [0, 0.5]], size: [33, 101] }
