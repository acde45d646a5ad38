# A simulated run: the scanner cannot see into a shadow that hides a bump, so the probe goes and measures it.
#   surfloop run config/demo.yaml --out out/demo
units: mm
region: { x: [0, 100], y: [0, 100], z: [-5, 5] } # the box that holds the surface

sim:
  part: bump # a built-in part, or a point file
  seed: 1

scanner:
  driver: sim
  sigma: 0.05 # one standard deviation of a point
  points: 100000
  shadows: [{ x: 60, y: 45, radius: 18 }]

probe:
  driver: sim
  sigma: 0.005
  tipRadius: 1
  safeZ: 10 # free travel is safe at and above this height

stop: { tolerance: 0.04, maxTouches: 200 }
