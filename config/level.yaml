# Probes a board where a G-code program will cut it, so that the program can be levelled. docs/levelling.md explains it.
#   surfloop sim grbl --part warp --listen tcp://127.0.0.1:2323     to try it without a machine
#   surfloop run config/level.yaml --out out/board
#   surfloop level out/board sample.ngc --to levelled.ngc
units: mm
outline: { program: sample.ngc } # your program, or a list of them. The run measures only near their cuts
# region: { z: [-8, 12] } # for a blank whose top is more than 2 mm from Z0

probe:
  driver: grbl # or marlin, linuxcnc
  port: tcp://127.0.0.1:2323 # or /dev/ttyUSB0, COM3, tcp://fluidnc.local:23
  sigma: 0.005 # the scatter of repeated touches at one place
  tipRadius: 0 # 0 if a pointed tool is itself the probe
  safeZ: 3 # the probe crosses at this height: it must clear the board and every clamp

stop: { tolerance: 0.02 } # the error in depth that you can accept
