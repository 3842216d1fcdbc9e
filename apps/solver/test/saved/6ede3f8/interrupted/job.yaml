bodies:
  - { shape: sphere, radius: 1, boundary: { impedance: [600, 250] } }
wavenumber: { from: 0.5, to: 1.5, count: 3 }
tolerance: 1e-2
gmres: { tolerance: 1e-8 }
excitations:
  - planeWave: [0.6, 0.8, 0]
outputs:
  farField: { arc: { plane: xz, from: 0, to: 300, count: 6 } }
  monostatic: { directions: [[0, 0, 1], [1, 0, 0]] }
  points: [[0, 1, 2]]
  solutions: false
