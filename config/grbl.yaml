# A CNC router with a touch probe, on GRBL 1.1, grblHAL or FluidNC. docs/machines.md walks through it.
#   surfloop sim grbl --part franke --tip-radius 1 --listen tcp://127.0.0.1:2323     to try it without a machine
#   surfloop check config/grbl.yaml
#   surfloop run config/grbl.yaml --out out/part
units: mm
region: { x: [0, 100], y: [0, 100], z: [-2, 26] } # holds the whole surface, in the active work coordinates

probe:
  driver: grbl
  port: tcp://127.0.0.1:2323 # or /dev/ttyUSB0, COM3, tcp://fluidnc.local:23, ws://fluidnc.local:81
  sigma: 0.005 # the scatter of repeated touches at one place
  tipRadius: 1
  reports: centre # choose tip if you zeroed Z by touching the work zero with the ball
  safeZ: 30 # the probe crosses at this height: it must clear the part and every clamp
  overtravel: 1 # how far the probe may be pushed. It sets the approach feed
  # keepOut: [{ x: [-5, 12], y: [40, 60], z: [0, 20] }] # clamps

stop: { tolerance: 0.1, maxTouches: 400 }
