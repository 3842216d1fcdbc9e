# The target strength of a fish with its swim bladder, over the angle of tilt
bodies:
  - name: flesh
    shape: ellipsoid
    semiAxes: [0.1, 0.012, 0.02]
    boundary: { fluid: { soundSpeed: 1570, density: 1070 } }
  - name: swim bladder # it lies within the flesh, which the solver finds from the geometry
    shape: ellipsoid
    semiAxes: [0.03, 0.005, 0.005]
    translate: [0.01, 0, 0.005]
    boundary: { fluid: air }
medium: water
symmetry: [y]
frequency: 18000
tolerance: 1e-2
outputs:
  monostatic:
    arc: { plane: xz, from: 45, to: 135, count: 91 }
