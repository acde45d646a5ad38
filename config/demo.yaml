# A simulated run on a bracket that lies on a table. The scan finds its faces, and the probe fills the scan's shadows
# and checks the scanner.
#   surfloop run config/demo.yaml --out out/demo
units: mm
region: { x: [-10, 110], y: [5, 95], z: [-2, 18] } # a generous box around the part

sim:
  part: bracket # a built-in part, a CAD model or a point file
  seed: 1

scanner:
  driver: sim
  sigma: 0.05 # one standard deviation of a point
  points: 60000
  shadows: [{ x: 73, y: 30, radius: 5.5 }, { x: 27, y: 50, radius: 7 }]

probe:
  driver: sim
  sigma: 0.005
  tipRadius: 1
  safeZ: 22 # free travel is safe at and above this height

stop: { tolerance: 0.02, maxTouches: 200 }
