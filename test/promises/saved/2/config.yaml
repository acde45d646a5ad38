region: { x: [0, 100], y: [0, 100], z: [-3, 3] }
sim: { part: warp }
scanner: { driver: sim, sigma: 0.05, points: 80 }
probe: { driver: sim, sigma: 0.005, tipRadius: 1, safeZ: 8, keepOut: [{ x: [-5, 20], y: [-5, 20], z: [-3, 5] }] }
stop: { maxTouches: 30 }
