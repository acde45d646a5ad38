import { describe, expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { sampleEstimate } from '../../src/model/bars/error-bars.js';
import { naturalNeighbours } from '../../src/fit/paper/natural-neighbours.js';
import { closestPoint, fitSurface, readCloud, run, saveResult, simplify } from '../../src/index.js';
import { joinBatches } from '../support/batches.js';
import { ELBOW, franke, gridOf, noisyFranke, offElbow, shell } from '../support/paper-data.js';
import { forRandom, SEED } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { sweep, sweepTest } from '../support/sweep.js';
import { regionOf } from '../support/trial.js';

const samplesOf = (estimate) => {
  const samples = sampleEstimate(estimate);
  return Array.from({ length: samples.length / 4 }, (_, k) => samples.subarray(4 * k, 4 * k + 4));
};

test.each([
  { method: 'mba' },
  { method: 'mba-projection' },
  { method: 'b-age' },
  { method: 'anneal' },
  { model: 'bezier' },
])('%o fits the noisy Franke surface, with error bars that hold it', (options) => {
  const samples = samplesOf(fitSurface(noisyFranke(1), { up: 'z', ...options }).estimate);
  const errors = samples.map(([x, y, z]) => Math.abs(z - franke(x, y)));
  expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(0.0162);
  expect(errors.filter((error, k) => error < 1.96 * samples[k][3]).length / errors.length).toBeGreaterThan(0.9);
});

describe.skipIf(!hasData)('point projection', () => {
  test.each(sweep(['both'], ['line', 'distance']))(
    'with the %s weighting is no worse than MBA alone',
    async (weighting) => {
      const { points } = await readCloud(dataFile('surfaces/face_fran.xyz'));
      const [plain, projected] = ['mba', 'mba-projection'].map(
        (method) => fitSurface(points, { method, weighting, net: [19, 19] }).report,
      );
      expect([projected.net, projected.rms <= plain.rms]).toEqual([[19, 19], true]);
    },
  );
});

test(`natural neighbours reproduce a plane, on a lattice too (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const jitter = random.uniform() < 0.5 ? 0 : 0.04;
    const points = gridOf((s, t) => [s + random.uniform(0, jitter), t + random.uniform(0, jitter)], 11, 11);
    const heightAt = naturalNeighbours(
      Float64Array.from({ length: 363 }, (_, at) => {
        const [x, y] = points.subarray(2 * Math.floor(at / 3));
        return [x, y, 2 * x - 3 * y][at % 3];
      }),
      1,
    );
    for (const [x, y] of [
      [0.5, 0.5],
      [0.35, 0.4],
      [random.uniform(0.1, 0.9), random.uniform(0.1, 0.9)],
    ])
      expect(heightAt(x, y)).toBeCloseTo(2 * x - 3 * y, 5);
    expect(heightAt(2, 0.5)).toBeUndefined();
  });
});

test('B-AGE lofts a grid that closes on itself', () => {
  const { report } = fitSurface(gridOf(shell, 45, 55), { grid: [45, 55] });
  expect([report.method, report.maxDistance < 3e-4, report.warnings]).toEqual(['b-age', true, []]);
});

test.each([
  ['its own parameters', (u, v) => ELBOW.point(u, v)],
  [
    'even angles',
    (u, v) =>
      [Math.cos, Math.sin]
        .map((f) => (3 + Math.cos(2 * Math.PI * v)) * f((u * Math.PI) / 2))
        .concat(Math.sin(2 * Math.PI * v)),
  ],
])('a NURBS elbow sampled at %s is recovered to 1e-6 of its size', (_, pointAt) => {
  const { estimate } = fitSurface(gridOf(pointAt, 40, 60), { grid: [40, 60], model: 'nurbs' });
  expect(Math.max(...samplesOf(estimate).map(offElbow))).toBeLessThan(1e-6 * ELBOW.size);
});

describe('a finished run', () => {
  const part = namedPart('dent');
  const config = {
    region: regionOf(part),
    sim: { part: 'dent' },
    probe: { driver: 'sim', sigma: 0.005 },
    stop: { tolerance: 0.05 },
  };
  let finished;
  const first = () => (finished ??= run(config));

  sweepTest('is simplified to under half its control points, within the tolerance', async () => {
    const { estimate, report } = await first();
    const { surface } = simplify(estimate.surface, 2 * report.bound95);
    expect(surface.controls.length).toBeLessThan(estimate.surface.controls.length / 2);
    expect(Math.max(...samplesOf(estimate).map((point) => closestPoint(surface, point).distance))).toBeLessThan(
      2.002 * report.bound95,
    );
  });

  test('lets the next part of its kind meet the tolerance with fewer touches', async () => {
    const folder = scratch();
    saveResult(folder.path(), await first());
    const model = { start: folder.path('surface.json') };
    const { report } = await run({ ...config, model, sim: { part: 'dent', seed: 2 } });
    expect([report.toleranceMet, report.truth.max < 0.05]).toEqual([true, true]);
    expect(report.touches).toBeLessThan(0.8 * (await first()).report.touches);
    await expect(run({ ...config, model, region: { ...config.region, x: [80, 180] } })).rejects.toThrow(
      /over only \d+% of the region/,
    );
  });

  test('can start from the fit of a scan, whose points do not count twice if it is replayed too', async () => {
    const points = joinBatches([
      ...virtualScan(part, { seed: 1, sigma: 0.05, points: 1500, order: 'sweep', shadows: [] }),
    ]);
    const file = scratch().write(
      'scan.xyz',
      Array.from({ length: points.length / 3 }, (_, k) => points.subarray(3 * k, 3 * k + 3).join(' ')).join('\n'),
    );
    const scanning = { region: config.region, scanner: { driver: 'replay', file, sigma: 0.05 } };
    const [plain, started] = await Promise.all(
      [{}, { start: file, method: 'b-age' }].map((model) => run({ ...scanning, model })),
    );
    expect(started.estimate.surface.knotsU).not.toEqual(plain.estimate.surface.knotsU);
    expect(Math.sqrt(started.estimate.variance(0.3, 0.3) / plain.estimate.variance(0.3, 0.3))).toBeGreaterThan(0.8);
  });
});
