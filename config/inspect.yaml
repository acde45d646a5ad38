# Probes a part until it is certain whether it matches its CAD model. docs/probe-inspection.md explains it.
#   surfloop run config/inspect.yaml --out out/inspect
units: mm

nominal:
  file: sample.step # the CAD model. Without a region, the probe works in a box around it
  # placement: { translation: [100, 50, 0], rotation: [0, 0, 90] } # where the part lies, to about 3 mm and 3 degrees

stop: { profile: 0.1 } # the whole width of the tolerance zone: 0.05 on each side of the model

# For a real machine, copy the probe block that "surfloop init grbl" or "surfloop init ipp" writes, and delete sim.
probe:
  driver: sim
  sigma: 0.003 # the scatter of repeated touches at one place
  tipRadius: 1

sim: # the simulated part is the model, a little out of place and with a slight bump
  placement: { translation: [1, -0.5, 0.4], rotation: [0.5, 0, 1] }
  bumps: [{ x: 30, y: 20, height: 0.02, width: 20 }]
