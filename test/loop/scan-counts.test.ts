import { of } from 'rxjs';
import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { run } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { regionOf } from '../support/trial.js';

test('cropped points, strays and rays with no return are counted apart, and the counts outlast a resume', async () => {
  const part = namedPart('wave');
  const real = virtualScan(part, { seed: 1, sigma: 0.02, points: 2500, order: 'sweep', shadows: [] });
  const odd = Float64Array.of(0, 0, 0, 0, 0, 0, 1, 1, NaN, 500, 1, 1, 1, 1, 500, 50, 50, part.height(50, 50) + 1);
  const config = { region: regionOf(part), model: { net: '16x16' }, scanner: { driver: 'custom', sigma: 0.02 } };
  const checkpoint = scratch().path('scan.voxels');
  const counts = { points: 2503, rejected: 3, cropped: 2, noReturns: 3, dropped: 0 };
  expect((await run(config, { scanner: { points$: of(...real, odd) }, checkpoint })).report).toMatchObject(counts);
  expect((await run(config, { scanner: { points$: of() }, checkpoint, resume: true })).report).toMatchObject(counts);
});

test('a recording is replayed in the units of the run, once, and only in one frame', async () => {
  const scanner = { driver: 'replay', file: 'test/formats/recordings/lz4.bag', topic: '/cloud', sigma: 0.02 };
  const config = { region: { x: [0, 90], y: [0, 90], z: [0, 40] }, scanner };
  const checkpoint = scratch().path('scan.voxels');
  const { report, estimate } = await run(config, { checkpoint });
  expect(report).toMatchObject({ points: 100, rejected: 0, dropped: 10 });
  expect(estimate.surface.point(0.5, 0.5)[2]).toBeCloseTo(23.5, 3);
  expect((await run(config, { checkpoint, resume: true })).report).toMatchObject({ points: 100, dropped: 10 });
  await expect(
    run({ ...config, scanner: { ...scanner, frame: 'fixture' } }, { checkpoint, resume: true }),
  ).rejects.toThrow(/was placed by/);
});
