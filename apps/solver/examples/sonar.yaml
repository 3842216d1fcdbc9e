# Sonar target strength of a rigid submarine against aspect
bodies:
  - shape: submarine # 30 m long, with its bow towards +z and its sail towards +y
    boundary: hard
medium: water
frequency: 200
tolerance: 1e-2
outputs:
  monostatic: # from the stern (-90°) over the beam (0°) to the bow (90°)
    arc: { plane: xz, from: -90, to: 90, count: 361 }
