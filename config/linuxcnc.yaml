# A machine on LinuxCNC, reached through its linuxcncrsh server. docs/machines.md walks through it.
#   surfloop sim linuxcnc --part franke --tip-radius 1 --listen tcp://127.0.0.1:5007     to try it without a machine
#   surfloop check config/linuxcnc.yaml
#   surfloop run config/linuxcnc.yaml --out out/part
units: mm
region: { x: [0, 100], y: [0, 100], z: [-2, 26] } # holds the whole surface, in the active work coordinates

probe:
  driver: linuxcnc
  port: tcp://127.0.0.1:5007 # where linuxcncrsh listens
  connectPassword: EMC # its --connectpw
  enablePassword: EMCTOO # its --enablepw
  sigma: 0.005 # the scatter of repeated touches at one place
  tipRadius: 1
  reports: centre # choose tip if you zeroed Z by touching the work zero with the ball
  safeZ: 30 # the probe crosses at this height: it must clear the part and every clamp
  overtravel: 1 # how far the probe may be pushed. It sets the approach feed

stop: { tolerance: 0.1, maxTouches: 400 }
