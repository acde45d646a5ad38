import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { Centroids } from '../../src/evidence/centroids.js';
import { Net } from '../../src/filter/net.js';
import { ScanIntake } from '../../src/loop/scan-intake.js';
import { Face } from '../../src/model/face.js';
import { planeChart } from '../../src/model/plane-chart.js';
import { insideTest, loopsOf } from '../../src/spline/trim/outline.js';

const region = { x: [0, 100], y: [0, 60], z: [-5, 10] };
const chart = planeChart(region);
const stepped = (x, y) => (x < 50 ? 0 : 4) + Math.sin(x / 30 + y / 25);
const settings = { net: Net.uniform([12, 9]), largestNet: 1000, scope: (u) => u < 0.48 };
const grid = (columns, rows) =>
  Array.from({ length: columns * rows }, (_, k) => [
    (100 * (k % columns)) / (columns - 1),
    (60 * Math.floor(k / columns)) / (rows - 1),
  ]);

function expectLowerSide(face, tolerance) {
  const errors = grid(51, 31)
    .filter(([x]) => x < 48)
    .map(([x, y]) => Math.abs(face.estimate.surface.point(x / 100, y / 60)[2] - stepped(x, y)));
  expect(Math.max(...errors)).toBeLessThan(face.bound.bound95);
  expect(face.bound.bound95).toBeLessThan(tolerance);
  expect(face.widestGap().diameter).toBeLessThan(12);
  const inside = insideTest(loopsOf(face.outline(12)));
  expect([inside(0.4, 0.5), inside(0.55, 0.5)]).toEqual([true, false]);
}

test('a face from the touches on one side of a step keeps their verdicts, and speaks only for its side', () => {
  const random = new Random(1);
  const whole = new Face(chart, { net: Net.uniform([8, 8]), repeats: false });
  for (const [x, y] of grid(16, 10))
    whole.addTouch({ centre: [x, y, stepped(x, y) + random.gaussian(0.005)], tipRadius: 0, sigma: 0.005 });
  const chip = { ball: { centre: [20, 20, 3], tipRadius: 0, sigma: 0.005 }, order: 160, state: 'rejected' };
  const face = Face.from(chart, settings, { touches: [...whole.touches.filter(({ u }) => u < 0.5), chip] });
  expect(face.record.figures()).toMatchObject({ count: 80, rejectedTouches: 1 });
  expectLowerSide(face, 0.1);
  expect(whole.bound.bound95).toBeGreaterThan(0.5);
});

test('a face from the voxels on one side of a step speaks only for its side', () => {
  const random = new Random(2);
  const intake = new ScanIntake(parseConfig({ region, scanner: { driver: 'custom', sigma: 0.02 } }));
  intake.add(Float64Array.from(grid(150, 90).flatMap(([x, y]) => [x, y, stepped(x, y) + random.gaussian(0.02)])), 0);
  const [{ voxels, errors }] = intake.state();
  const all = Centroids.of(voxels, region);
  const face = Face.from(chart, settings, {
    scans: [{ centroids: all.subset([...all.counts.keys()].filter((k) => all.points[3 * k] < 50)), errors }],
  });
  expect(face.record.figures().kept).toEqual([75 * 90]);
  expectLowerSide(face, 0.03);
});
