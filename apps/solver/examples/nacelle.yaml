# Fan noise in an engine nacelle with a lined wall
bodies:
  - shape: nacelle # 6.5 m long, with its intake towards +z
    boundary: hard
    groups:
      liner: { impedance: [830, 415] } # (2 + i) ρc, in Pa·s/m
frequency: 300
tolerance: 1e-2
excitations:
  - pointSources: # a ring around the shaft
      - [0.924, 0.383, 2]
      - [0.383, 0.924, 2]
      - [-0.383, 0.924, 2]
      - [-0.924, 0.383, 2]
      - [-0.924, -0.383, 2]
      - [-0.383, -0.924, 2]
      - [0.383, -0.924, 2]
      - [0.924, -0.383, 2]
outputs:
  farField: { grid: [91, 181] }
  planes:
    - { plane: xz, at: 0, range: [[-4, 4], [-5, 6]], size: [281, 386] }
  surface: true
