# The job behind submarine.jpg, which is the first figure of its report
bodies:
  - shape: submarine
    boundary: soft
medium: water
frequency: 1000
tolerance: 1e-2
excitations:
  - planeWave: [-1, 0, -1]
outputs:
  planes:
    - { plane: xz, at: 0, range: [[-10, 10], [-25, 15]], size: [281, 561] }
