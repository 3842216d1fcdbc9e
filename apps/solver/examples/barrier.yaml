# A noise barrier on hard ground, with an absorbing face towards the road
# For the insertion loss, solve again without `bodies` and subtract the levels in points.csv.
bodies:
  - shape: box
    size: [0.3, 8, 2]
    translate: [0, 0, 1]
    boundary: hard
    groups:
      x-: { impedance: 800 }
plane: { boundary: hard }
symmetry: [y] # the source lies in y = 0, so half of the barrier is enough
frequency: [63, 125, 250]
tolerance: 1e-2
excitations:
  - pointSources: [[-3, 0, 0.5]]
outputs:
  points: [[3, 0, 1.5], [6, 0, 1.5], [6, 2, 1.5]]
  planes:
    - { plane: xz, at: 0, range: [[-5, 8], [0, 5]], size: [131, 51] }
