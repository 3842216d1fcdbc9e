bodies:
  - file: cabinet.obj
    unit: mm
    translate: [0, 0, 0.5]
    boundary: hard
    groups:
      cone: { velocity: [0.001, 0.0005] }
      3: { impedance: [800, 400] }
  - { shape: box, size: [0.3, 0.3, 0.3], translate: [1.5, 0, 1], boundary: soft }
  - { shape: box, size: [0.05, 0.05, 0.05], translate: [0, 1.5, 1], boundary: hard }
plane: { boundary: hard }
frequency: [100, 160]
tolerance: 5e-2
excitations:
  - pointSources: [[-1, -1, 2]]
    amplitudes: [[0.1, -0.05]]
outputs:
  farField: { arc: { plane: xz, from: 0, to: 180, count: 7 } }
  points: [[1, 1, 1], [-2, 0, 0.5], [0.15, 0.2, 0.75]]
