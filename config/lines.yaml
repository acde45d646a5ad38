# A scanner that sends x y z as text or as packed numbers. docs/scanners.md walks through it.
#   surfloop sim lines --part franke --listen ws://127.0.0.1:9000     to try it without a scanner
#   surfloop check config/lines.yaml
#   surfloop run config/lines.yaml --out out/scan --view
units: mm
region: { x: [0, 100], y: [0, 100], z: [-2, 26] } # points outside this box are left out

scanner:
  driver: lines
  port: ws://127.0.0.1:9000 # or /dev/ttyUSB0, COM3, tcp://host:port
  format: text # or float32, float64
  sigma: 0.1 # the noise of one point
  idle: 5 # this many seconds of silence end the scan
  # systematic: 0.02 # the error that the points share, from the scanner's calibration
  # feedback: true # tell the scanner where to look next, and when it is done
  # transform: { rotate: [0, 0, 90], translate: [100, 0, 0] } # from the sensor's frame to the region's
  # profile: { feed: [0, 0.5, 0] } # for a line scanner that sends only x and z

model: { faces: auto } # divides the part at its steps and creases, and leaves the table out
# stop: { tolerance: 0.5 } # the accuracy that you need. The run then says whether the scan has met it
