region: { x: [0, 100], y: [0, 100], z: [-3, 3] }
sim: { part: warp }
scanner: { driver: sim, sigma: 0.05, points: 150 }
probe: { driver: sim, sigma: 0.005, tipRadius: 1, missRate: 0.05, keepOut: [{ x: [60, 80], y: [60, 80] }] }
stop: { maxTouches: 30 }
