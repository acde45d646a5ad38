# A CMM behind an I++ DME server. docs/machines.md walks through it.
#   surfloop sim ipp --part franke --tip-radius 1.5 --listen tcp://127.0.0.1:1294     to try it without a machine
#   surfloop check config/ipp.yaml
#   surfloop run config/ipp.yaml --out out/part
units: mm
region: { x: [0, 100], y: [0, 100], z: [-2, 26] } # holds the whole surface

probe:
  driver: ipp
  port: tcp://127.0.0.1:1294
  coordinates: part # or machine. Leave it out to keep the system that the server has
  sigma: 0.005 # the scatter of repeated touches at one place
  tipRadius: 1.5 # the qualified radius from the server takes its place
  safeZ: 30 # the ball's centre crosses at this height: it must clear the part and every fixture
  approach: normal # or vertical

stop: { tolerance: 0.05, maxTouches: 400 }
