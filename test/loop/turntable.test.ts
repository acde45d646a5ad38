import { concat, from, NEVER } from 'rxjs';
import { expect, test } from 'vitest';
import { exportSurface, Inspection, readSurface, run, saveResult } from '../../src/index.js';
import { unrolledRegion, unroller } from '../../src/evidence/unrolled.js';
import { isClosed } from '../../src/spline/closed.js';
import { CENTRE, errorsOn, HEIGHT, profiles, radiusAt, region, scannerFor } from '../support/bottle.js';
import { facesInDraw, hasDraw } from '../support/open-cascade.js';
import { forRandom, SEED } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

const log = { info: () => undefined, warn: () => undefined };
const scan = (config, batches, more) =>
  run({ region, ...config }, { scanner: { points$: from(batches) }, log, ...more });
let whole;
const bottle = () => (whole ??= scan({ scanner: scannerFor(), stop: { tolerance: 0.1 } }, profiles()));
const coarse = { count: 180, step: 2, points: 150 };

test('a bottle on a turntable is claimed, and its error bars are true', async () => {
  const { report, estimate, outline } = await bottle();
  expect(report).toMatchObject({ toleranceMet: true, points: 720 * 400, cropped: 0, warnings: [] });
  expect(report.rejected).toBeLessThan(10);
  const { rms, max, covered } = errorsOn(estimate);
  expect(rms).toBeLessThan(0.006);
  expect(max).toBeLessThan(report.bound95);
  expect(covered).toBeGreaterThan(0.93);
  expect(outline).toBeUndefined();
  expect(estimate.surface.point(0.3, 0)[2]).toBeCloseTo(0, 0.5);
  expect(estimate.surface.point(0.3, 1)[2]).toBeCloseTo(HEIGHT, 0.5);
  // It faces out.
  expect(estimate.surface.normal(0, 0.5)[0]).toBeGreaterThan(0.9);
});

test('its seam shows in neither the surface nor the error bars', async () => {
  const { surface, variance } = (await bottle()).estimate;
  for (const v of [0, 0.37, 0.8, 1]) {
    const [before, after] = [1, 0].map((u) => surface.derivatives(u, v, new Float64Array(18)));
    before.forEach((value, k) => expect(after[k]).toBeCloseTo(value, 6));
    expect(variance(0, v) / variance(1, v)).toBeCloseTo(1, 9);
    expect(variance(0, v) / variance(0.5, v)).toBeLessThan(1.5);
  }
});

test('it is saved, inspected across its seam, and meshed without a slit', async () => {
  const folder = scratch();
  saveResult(folder.path('out'), await bottle());
  const saved = readSurface(folder.path('out/surface.json'));
  const inspection = new Inspection(saved.surface);
  for (let angle = -0.02; angle < 0.02; angle += 0.001) {
    const radius = radiusAt(angle, 60);
    inspection.add([CENTRE[0] + radius * Math.cos(angle), CENTRE[1] + radius * Math.sin(angle), 60]);
  }
  expect(inspection.report().outside).toBe(0);
  expect(inspection.report().maxAbs).toBeLessThan(0.015);
  expect(folder.text('out/report.html')).toContain('The part is unrolled');

  exportSurface(saved, folder.path('bottle.obj'), { chord: 0.2 });
  const lines = folder.text('bottle.obj').split('\n');
  const rows = (letter) => lines.filter((line) => line.startsWith(letter)).map((line) => line.split(' ').slice(1));
  const sides = new Set(rows('f ').flatMap(([a, b, c]) => [`${a} ${b}`, `${b} ${c}`, `${c} ${a}`]));
  const vertices = rows('v ');
  const free = [...sides].map((side) => side.split(' ')).filter(([a, b]) => !sides.has(`${b} ${a}`));
  expect(new Set(free.map(([a]) => Math.round(vertices[a - 1][2] / 10) * 10 + 0))).toEqual(new Set([0, HEIGHT]));
});

test.skipIf(!hasDraw).each(['step', 'iges'])('OpenCASCADE reads its %s file as one valid, sewn face', async (kind) => {
  const { estimate, faces } = await bottle();
  const path = scratch().path(`bottle.${kind}`);
  exportSurface({ surface: estimate.surface, units: 'mm' }, path);
  const read = facesInDraw(path);
  expect(read).toMatchObject({ isValid: true, faces: [{ loops: 1, edges: 3 }] });
  expect(read.faces[0].area / faces[0].area).toBeCloseTo(1, 2);
});

test('a partial turn gives an open face that ends where the scan did', async () => {
  const { estimate } = await scan(
    { scanner: scannerFor(1), model: { net: '60x30' } },
    profiles({ count: 201, step: 1, points: 150 }),
  );
  const angleAt = (u) => {
    const [x, y] = estimate.surface.point(u, 0.5);
    return (180 * Math.atan2(y - CENTRE[1], x - CENTRE[0])) / Math.PI;
  };
  expect(isClosed(estimate.surface)).toBe(false);
  expect(angleAt(0)).toBeCloseTo(160, 0);
  expect(angleAt(1)).toBeCloseTo(0, 0);
  expect(errorsOn(estimate).rms).toBeLessThan(0.012);
});

test('a turntable whose centre is 0.1 mm off is noticed, where it shows a place twice', async () => {
  const wrong = scannerFor(2, [CENTRE[0] + 0.1, CENTRE[1]]);
  const { report } = await scan({ scanner: wrong, model: { net: '100x30' } }, profiles({ ...coarse, bothSides: true }));
  expect(report.warnings).toEqual([expect.stringMatching(/scatter by 0\.(09\d|1) mm.*centre/)]);
});

test('previews go round the axis, and a saved scan is fitted again to the same surface', async () => {
  const [checkpoint, endScan, previews] = [scratch().path('scan.voxels'), new AbortController(), []];
  const config = { region, scanner: scannerFor(2), model: { net: '60x20' } };
  const onSurface = (estimate) => (previews.push(estimate), endScan.abort());
  const scanner = { points$: concat(from(profiles(coarse)), NEVER) };
  const first = await run(config, { scanner, checkpoint, log, onSurface, endScan: endScan.signal });
  expect(errorsOn(previews[0]).rms).toBeLessThan(0.1);
  const again = await scan(config, [], { checkpoint, resume: true });
  expect(again.estimate.surface.controls).toEqual(first.estimate.surface.controls);
});

test('a part that folds, scanned with no turntable, gets the advice to wrap it', async () => {
  const ball = Array.from({ length: 6000 }, (_, k) => {
    const [z, angle] = [1 - (2 * k) / 5999, 2.39996 * k];
    return [
      50 + 30 * Math.sqrt(1 - z * z) * Math.cos(angle),
      40 + 30 * Math.sqrt(1 - z * z) * Math.sin(angle),
      50 + 30 * z,
    ];
  });
  const config = { scanner: { driver: 'custom', sigma: 0.02 }, model: { net: '10x10' } };
  const { report } = await scan(config, [Float64Array.from(ball.flat())]);
  expect(report.warnings).toEqual([expect.stringMatching(/more than one sheet.*fit --wrap/)]);
});

test(`points are unrolled to their true angles (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const winding = { centre: [random.uniform(20, 80), random.uniform(20, 60)], radius: random.uniform(5, 50) };
    let angle = random.uniform(-4, 4);
    const polar = Array.from({ length: 300 }, () => [(angle += random.gaussian(0.01)), random.uniform(1, 19)]);
    const points = polar.flatMap(([a, r]) => [
      winding.centre[0] + r * Math.cos(a),
      winding.centre[1] + r * Math.sin(a),
      7,
    ]);
    const flat = unroller(region, 0, winding)(Float64Array.from([...points, -1, 0, 0]));
    const turn = unrolledRegion(region, winding).x[1];
    polar.forEach(([a, r], k) => {
      expect(flat[3 * k]).toBeCloseTo((a * winding.radius + 2 * turn) % turn, 7);
      expect(flat[3 * k + 2]).toBeCloseTo(r, 10);
    });
    expect(flat[3 * polar.length]).toBeNaN();
  });
});
