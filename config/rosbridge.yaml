# A ROS topic behind a rosbridge server. docs/scanners.md walks through it.
#   surfloop sim rosbridge --part franke --listen ws://127.0.0.1:9090     to try it without ROS
#   surfloop check config/rosbridge.yaml
#   surfloop run config/rosbridge.yaml --out out/scan --view
units: mm # ROS sends metres, which are converted
region: { x: [0, 100], y: [0, 100], z: [-2, 26] } # points outside this box are left out

scanner:
  driver: rosbridge
  port: ws://127.0.0.1:9090
  topic: /cloud
  type: PointCloud2 # or LaserScan
  sigma: 0.1 # the noise of one point
  idle: 5 # this many seconds of silence end the scan
  # frame: world # for a sensor that moves: TF brings each cloud into this frame
  # feedback: true # tell the scanner where to look next, and when it is done
  # transform: { rotate: [180, 0, 0], translate: [50, 50, 300] } # from the message's frame to the region's
  # profile: { feed: [0, 0.5, 0] } # if each message is one profile of a moving part

model: { faces: auto } # divides the part at its steps and creases, and leaves the table out
# stop: { tolerance: 0.5 } # the accuracy that you need. The run then says whether the scan has met it
