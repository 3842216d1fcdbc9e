bodies:
  - file: part.obj
    boundary: hard
    groups:
      01: { velocity: 0.01 }
frequency: 50
tolerance: 1e-1
outputs:
  farField: { directions: [[0, 0, 1]] }
