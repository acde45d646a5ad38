# A machine on Marlin, built with G38_PROBE_TARGET. docs/machines.md walks through it.
#   surfloop sim marlin --part franke --tip-radius 1 --listen tcp://127.0.0.1:2324     to try it without a machine
#   surfloop check config/marlin.yaml
#   surfloop run config/marlin.yaml --out out/part
units: mm
region: { x: [0, 100], y: [0, 100], z: [-2, 26] } # holds the whole surface, as M114 gives positions

probe:
  driver: marlin
  port: tcp://127.0.0.1:2324 # or /dev/ttyUSB0, COM3
  baud: 115200 # many boards use 250000
  sigma: 0.005 # the scatter of repeated touches at one place
  tipRadius: 1
  reports: centre # choose tip if you zeroed Z by touching the work zero with the ball
  safeZ: 30 # the probe crosses at this height: it must clear the part and every clamp
  rapid: 3000 # units a minute

stop: { tolerance: 0.1, maxTouches: 400 }
