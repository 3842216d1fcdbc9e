# A plane wave on a sound-soft sphere, four wavelengths across
bodies:
  - shape: sphere
    radius: 1 # m
    boundary: soft
medium: air
frequency: 686 # Hz
tolerance: 1e-3
excitations:
  - planeWave: [0, 0, 1] # the direction of travel
outputs:
  farField:
    arc: { plane: xz, from: 0, to: 360, count: 361 }
  points: [[0, 0, -2], [0, 0, 2], [2, 0, 0]]
  planes:
    - { plane: xz, at: 0, range: [[-3, 3], [-3, 4]], size: [241, 281] }
  surface: true
