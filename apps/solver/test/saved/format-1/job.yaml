formatVersion: 1
bodies:
  - { shape: sphere, radius: 1, boundary: soft }
wavenumber: 0.5
tolerance: 1e-2
excitations:
  - planeWave: [0, 0, 1]
outputs:
  points: [[0, 1, 2]]
  solutions: true
