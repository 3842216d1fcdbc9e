# Ultrasound through a shell of bone, taken as a fluid, with the field inside it
bodies:
  - {
      shape: sphere,
      radius: 30,
      unit: mm,
      boundary: { fluid: { soundSpeed: 2800, density: 1850 } },
    }
  - { shape: sphere, radius: 26, unit: mm, boundary: { fluid: water } }
medium: water
symmetry: [x, y]
frequency: 100000
tolerance: 1e-2
excitations:
  - planeWave: [0, 0, 1]
outputs:
  planes:
    - { plane: xz, at: 0, range: [[-0.05, 0.05], [-0.05, 0.06]], size: [81, 89] }
