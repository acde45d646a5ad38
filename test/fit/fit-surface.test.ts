import { describe, expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { distanceAbove } from '../../sim/part.js';
import { Random } from '../../sim/random.js';
import { trueError } from '../../sim/true-error.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { sampleEstimate } from '../../src/model/bars/error-bars.js';
import { BasePlane } from '../../src/fit/cloud/base-plane.js';
import { insideTest, loopsOf } from '../../src/spline/trim/outline.js';
import { joinBatches } from '../support/batches.js';
import { closestPoint, fitSurface, readCloud } from '../../src/index.js';
import { randomlyMoved, SEED } from '../support/random-geometry.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { sweep } from '../support/sweep.js';

const scanOf = (part, points, sigma) =>
  joinBatches([...virtualScan(part, { seed: 1, sigma, points, order: 'sweep', shadows: [] })]);
const lattice = (columns, rows, place) =>
  Float64Array.from(
    Array.from({ length: columns * rows }, (_, k) => place(k % columns, Math.floor(k / columns))).flat(),
  );

test('the bound of a round cloud holds within its outline, and ignores the corners that are trimmed away', () => {
  const part = namedPart('wave');
  const square = scanOf(part, 8000, 0.01);
  const inDisc = (k) => Math.hypot(square[3 * k] - 50, square[3 * k + 1] - 50) < 50;
  const disc = square.filter((_, at) => inDisc(Math.floor(at / 3)));
  const { estimate, report, outline } = fitSurface(disc, { up: 'z', method: 'static' });
  const inside = insideTest(loopsOf(outline));
  const errors = Array.from({ length: 101 ** 2 }, (_, k) => [Math.floor(k / 101) / 100, (k % 101) / 100])
    .filter(([u, v]) => inside(u, v))
    .map(([u, v]) => Math.abs(distanceAbove(part, ...estimate.surface.point(u, v))));
  expect(Math.max(...errors)).toBeLessThan(report.bound95);
  expect(report.bound95).toBeLessThan(Math.sqrt(estimate.variance(0, 0)));
});

describe.skipIf(!hasData)('the bunny scan', () => {
  const bunny = async (every = 1) =>
    (await readCloud(dataFile('surfaces/bun000.ply'))).points.filter((_, at) => Math.floor(at / 3) % every === 0);
  const SIZES = sweep([[10, [24, 18]]], [[1, [40, 30]]]);

  test.each(SIZES)('claims no bound that its own points disprove (one in %i, on a net of %j)', async (every, net) => {
    const { report } = fitSurface(await bunny(every), { net, keepOutliers: true });
    expect(report.bound95).toBeGreaterThanOrEqual(report.maxDistance - 6 * report.sigma);
    expect(report.bound95).toBeLessThan(2 * report.maxDistance);
  });

  test.each(sweep([5e6], [0, 1, 1000]))(
    `fits to 0.33 mm on a 40 x 30 net, turned and shifted by up to %d m (seed ${SEED})`,
    async (shift) => {
      const cloud = shift > 0 ? randomlyMoved(new Random(SEED + shift), await bunny(), shift) : await bunny();
      const { estimate, report } = fitSurface(cloud, { net: [40, 30] });
      let squares = 0;
      for (let at = 0; at < cloud.length; at += 3)
        squares += closestPoint(estimate.surface, cloud.subarray(at, at + 3)).distance ** 2;
      const rms = Math.sqrt(squares / report.points);
      expect(rms).toBeLessThan(0.33e-3);
      expect(report.rms / rms).toBeCloseTo(1, 2);
    },
  );

  test.each(SIZES)(
    'is much nearer with dynamic or iterative parameters than with static ones (one point in %i, on a net of %j)',
    async (every, net) => {
      const points = await bunny(every);
      const rms = (method) => fitSurface(points, { net, method }).report.rms;
      expect(Math.max(rms('dynamic'), rms('iterative'))).toBeLessThan(0.65 * rms('static'));
    },
  );
});

test.each(['static', 'iterative', 'dynamic'])('%s finds the noise, and its error bars cover the truth', (method) => {
  const part = namedPart('wave');
  const { estimate, report } = fitSurface(scanOf(part, 10_000, 0.05), { method, up: 'z' });
  const truth = trueError(part, sampleEstimate(estimate));
  expect(report.sigma / 0.05).toBeCloseTo(1, 1);
  expect(truth.rms).toBeLessThan(0.012);
  expect(truth.within95).toBeGreaterThan(0.9);
});

test('a net that is too coarse shows in the error bars', () => {
  const part = namedPart('franke');
  const { estimate, report } = fitSurface(scanOf(part, 20_000, 0.01), { net: [7, 7], up: 'z', method: 'static' });
  expect(report.misfit).toBeGreaterThan(0.1);
  expect(trueError(part, sampleEstimate(estimate)).within95).toBeGreaterThan(0.9);
});

test.each([
  ['level', () => 5],
  ['tilted', (i, j) => 0.3 * i - j],
  ['cubic', (i, j) => 0.001 * i ** 3 + 0.01 * i * j],
])('a %s sheet without noise is reproduced, with finite error bars', (_, height) => {
  const { estimate, report } = fitSurface(
    lattice(20, 15, (i, j) => [i, j, height(i, j)]),
    { up: 'z' },
  );
  expect(report.maxDistance).toBeLessThan(1e-4);
  expect([...sampleEstimate(estimate), report.bound95, report.sigma].every(Number.isFinite)).toBe(true);
});

test('the base plane of a turned square is that square', () => {
  const plane = BasePlane.under(
    randomlyMoved(
      new Random(SEED),
      lattice(30, 30, (i, j) => [i, j, 0]),
      100,
    ),
  );
  expect(plane.width).toBeCloseTo(29, 6);
  expect(plane.height).toBeCloseTo(29, 6);
});

test('points on just two lines, or on a line and one point, still fit', () => {
  for (const points of [
    lattice(500, 2, (i, j) => [i, 100 * j, Math.sin(i / 50)]),
    lattice(3000, 1, (i) => [i, i === 700 ? 900 : 0, 0]),
  ]) {
    expect(fitSurface(points).report.rms).toBeLessThan(0.01);
  }
});

test.each([
  ['too few', lattice(5, 3, (i, j) => [i, j, 0]), {}, /at least 16, and there are 15/],
  ['collinear', lattice(50, 1, (i) => [i, 2 * i, 0.1 * i]), {}, /collinear/],
  ['identical', lattice(50, 1, () => [1, 2, 3]), {}, /collinear/],
  ['edge-on', lattice(9, 9, (i, j) => [i, 0, j]), { up: 'z' }, /Seen along z/],
  ['NaN', lattice(9, 9, (i, j) => [i, j, i === 3 ? NaN : 0]), {}, /Point 4 /],
])('%s points are refused', (_, points, options, message) => {
  expect(() => fitSurface(points, options)).toThrow(message);
});

test('strays are left out, and counted', () => {
  const part = namedPart('wave');
  const points = joinBatches([
    ...virtualScan(part, { seed: 1, sigma: 0.05, points: 10_000, order: 'sweep', shadows: [], strays: 0.05 }),
  ]);
  const errorOf = ({ estimate }) => trueError(part, sampleEstimate(estimate)).rms;
  const fit = fitSurface(points, { up: 'z' });
  expect(fit.report.rejected / 10_000).toBeCloseTo(0.05, 2);
  expect(errorOf(fit)).toBeLessThan(1.2 * errorOf(fitSurface(scanOf(part, 10_000, 0.05), { up: 'z' })));
});

test('noise as large as a cell does not crumple the surface', () => {
  const random = new Random(SEED);
  const points = lattice(150, 150, (i, j) => [i / 149, j / 149, 0.2 * Math.sin(i / 40) + random.gaussian(0.1)]);
  const { estimate, report } = fitSurface(points, { up: 'z' });
  const [x, , z] = estimate.surface.point(0.5, 0.5);
  expect([report.fallback, Math.abs(z - 0.2 * Math.sin((149 * x) / 40)) < 0.01]).toEqual(['static', true]);
});
