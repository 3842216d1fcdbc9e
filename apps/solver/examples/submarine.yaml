# The field around a sound-soft submarine, ten wavelengths long
bodies:
  - shape: submarine # 30 m long, with its bow towards +z and its sail towards +y
    boundary: soft
medium: water
frequency: 500
tolerance: 1e-2
excitations:
  - planeWave: [-1, 0, -1]
outputs:
  farField: { grid: [91, 181] }
  planes:
    - { plane: xz, at: 0, range: [[-12, 12], [-25, 15]], size: [241, 401] }
  surface: true
