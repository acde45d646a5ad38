import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { parseConfig } from '../../src/config/config.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { ScanIntake } from '../../src/loop/scan-intake.js';
import { errorsOn, regionOf } from '../support/trial.js';

test.each([14, 18])('before any touch, the bound holds over a bump in a shadow of radius %i', (radius) => {
  const part = namedPart('bump');
  const config = parseConfig({
    region: regionOf(part),
    scanner: { driver: 'custom', sigma: 0.05 },
    probe: { driver: 'custom', sigma: 0.005, safeZ: 20 },
    model: { faces: 'one' },
    stop: { tolerance: 0.05 },
  });
  const [run, intake] = [new Digitization(config), new ScanIntake(config)];
  const shadows = [{ x: 60, y: 45, radius }];
  for (const batch of virtualScan(part, { seed: 1, order: 'sweep', sigma: 0.05, points: 15_000, shadows }))
    intake.add(batch, 0);
  run.useScans(intake.state());
  const { estimate, bound } = run.model;
  const { max } = errorsOn(part, (u, v) => estimate.surface.point(u, v), undefined, 51);
  expect(max).toBeGreaterThan(0.5);
  expect(bound.bound95).toBeGreaterThan(max);
  expect(bound.bound95).toBeLessThan(5 * max);
  expect(Math.sqrt(estimate.variance(0.15, 0.8))).toBeLessThan(0.02);
});
