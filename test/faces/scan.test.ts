import { expect, test } from 'vitest';
import { formulaPart, namedPart } from '../../sim/analytic-parts.js';
import { distanceAbove } from '../../sim/part.js';
import { judge } from '../../sim/parts/judge.js';
import { Random } from '../../sim/random.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { replayScanner } from '../../drivers/replay/driver.js';
import { areaWithin } from '../../src/spline/trim/outline.js';
import { Grid } from '../../src/faces/scan/grid.js';
import { LocalFit } from '../../src/faces/scan/local-fit.js';
import { Raster } from '../../src/faces/scan/raster.js';
import { fitFaces, fitSurface, run } from '../../src/index.js';
import { handOver } from '../../src/model/hand-over.js';
import { pointsOn, scanned, scanTrial } from '../support/scan-trial.js';
import { sweep } from '../support/sweep.js';
import { machineFor, regionOf } from '../support/trial.js';

const points = 15_000;
const SCAN = { seed: 1, sigma: 0.03, points, order: 'sweep', shadows: [] };
const cloudOf = (part, more) =>
  Float64Array.from([...virtualScan(part, { ...SCAN, ...more })].flatMap((row) => [...row]));
const triples = (flat) => Array.from({ length: flat.length / 3 }, (_, k) => [...flat.subarray(3 * k, 3 * k + 3)]);
const only = (holds) => (batch) =>
  Float64Array.from(
    triples(batch)
      .filter((point) => holds(...point))
      .flat(),
  );
const worstOn = (part, face) =>
  triples(pointsOn(face, 60)).reduce((most, point) => Math.max(most, Math.abs(distanceAbove(part, ...point))), 0);

test('the quick sums of a quadratic give the least squares', () => {
  const random = new Random(1);
  const flat = Array.from({ length: 49 }, (_, k) =>
    [Math.floor(k / 7), k % 7].map((at) => at + random.uniform(0.1, 0.9)).concat(random.gaussian(0.1)),
  );
  const cloud = {
    points: Float64Array.from(flat.flat()),
    weights: Float64Array.from(flat, () => random.uniform(1, 3)),
  };
  const raster = new Raster(new Grid({ x: [0, 6.9], y: [0, 6.9] }, 1), cloud, 1);
  const cells = [...flat.keys()];
  const fit = new LocalFit(raster, 2).through(cells, 3);
  const sumOf = (term) => cells.reduce((sum, k) => sum + raster.weight[k] * fit.residualOf(k) * term(k), 0);
  for (const [a, b] of ['00', '10', '01', '20', '11', '02'])
    expect(sumOf((k) => raster.x[k] ** a * raster.y[k] ** b)).toBeCloseTo(0, 8);
  expect(fit.squares).toBeCloseTo(
    sumOf((k) => fit.residualOf(k)),
    8,
  );
});

test.each(
  sweep(
    [
      ['bracket', { strays: 0.02 }, ['top', 'pocket', 'boss']],
      ['roof', { order: 'random', points: 30_000 }, ['roof 2', 'roof 1']],
    ],
    [['dome', { points: 40_000 }, ['top', 'dome']]],
  ),
)('a scan of the %s gives its faces and the table, and a true claim', (name, scan, names) => {
  const trial = scanTrial(namedPart(name), { points, ...scan });
  expect(trial.matches.map(({ face }) => face.name)).toEqual(names);
  expect(trial.faces.length).toBe(names.length + 1);
  expect(trial.claimed).toBe(true);
  expect(trial.max).toBeLessThan(0.1);
  expect(trial.leastCovered).toBeGreaterThan(0.95);
  expect(trial.overhang).toBeLessThan(1.5);
});

test.each(sweep([15_000], [40_000]))(
  'straight edges are single sides that meet at the true corners, from %i points',
  (count) => {
    const { pieces } = scanned(namedPart('step'), { points: count }).model.division;
    const outlines = pieces.filter(({ role }) => role === 'part').map(({ outline }) => outline);
    expect(outlines.map(([{ outer }]) => outer.length)).toEqual([4, 4]);
    const corners = outlines.flatMap(([{ outer }]) => outer);
    for (const x of [0, 100])
      for (const y of [15, 85])
        expect(Math.min(...corners.map(([a, b]) => Math.hypot(a - x, b - y)))).toBeLessThan(0.8);
  },
);

test.each(
  sweep(
    [
      ['bump', { order: 'random', strays: 0.05, shadows: [{ x: 60, y: 45, radius: 15 }] }],
      ['franke', { keep: only((x) => Math.abs(x - 50) > 4) }],
    ],
    [['ridge', { sigma: 0.005 }]],
  ),
)('the smooth %s stays one face', (name, scan) => {
  expect(scanned(namedPart(name), { points: 8000, ...scan }).model.division).toBeUndefined();
});

test('a step across the whole scan has no table', () => {
  const { pieces } = scanned(
    formulaPart((x) => (x > 0.4 ? 2 : 0)),
    { points },
  ).model.division;
  expect(pieces.map(({ role }) => role)).toEqual(['part', 'part']);
});

test('a divided scan is not claimed while a shadow is wider than stop.maxGap', () => {
  const { claimed, bound95, run } = scanTrial(namedPart('boss'), { points, shadows: [{ x: 20, y: 55, radius: 15 }] });
  expect([claimed, bound95 < 0.1]).toEqual([false, true]);
  expect(Math.abs(run.model.largestGap - 30)).toBeLessThan(2);
});

test('a shadow on a face is left out as unseen, with its area', () => {
  const { leftOut } = scanTrial(namedPart('boss'), { points, shadows: [{ x: 20, y: 55, radius: 8 }] });
  expect(leftOut[0].cause).toBe('unseen');
  expect(leftOut[0].area / (Math.PI * 64)).toBeCloseTo(0.95, 0.6);
});

test.each(sweep([30], [50]))('a given circle of radius %i is the outline', (radius) => {
  const outer = Array.from({ length: 90 }, (_, k) =>
    [Math.cos, Math.sin].map((of) => 50 + radius * of((k * Math.PI) / 45)),
  );
  const { pieces } = scanned(namedPart('boss'), { points, outline: [{ outer, holes: [] }] }).model.division;
  const parts = pieces.filter(({ role }) => role === 'part');
  expect(parts).toHaveLength(2);
  expect(areaWithin([{ ...parts[0].outline[0], holes: [] }])).toBeCloseTo(areaWithin([{ outer, holes: [] }]), 6);
});

test('a cropped scan is bounded within its outline, and its net stays near', () => {
  const part = namedPart('franke');
  const digitization = scanned(part, { points: 40_000, keep: only((x, y) => Math.hypot(x - 35, y - 35) < 28) });
  const { reason, bound95 } = digitization.decide();
  const { faces, leftOut } = handOver(digitization.model, 20);
  expect(reason).toBe('tolerance');
  expect(worstOn(part, faces[0])).toBeLessThan(bound95);
  expect(leftOut).toMatchObject([{ cause: 'unseen', share: expect.closeTo(0.75, 1) }]);
  for (const [, , z] of triples(faces[0].estimate.surface.controls)) expect(Math.abs(z - 12)).toBeLessThan(30);
});

test('a probe after a scan touches its faces, and takes out the scanner’s offset', async () => {
  const part = namedPart('pocket');
  const config = {
    region: regionOf(part),
    scanner: { driver: 'custom', sigma: 0.03 },
    probe: { driver: 'custom', sigma: 0.005, tipRadius: 1.5, safeZ: regionOf(part).z[1] + 2 },
    stop: { tolerance: 0.05, maxTouches: 80 },
  };
  const scan = { ...SCAN, offset: 0.1, shadows: [{ x: 18, y: 50, radius: 7 }] };
  const devices = {
    probe: machineFor(part, 1, { tipRadius: 1.5 }),
    scanner: replayScanner(() => virtualScan(part, scan)),
  };
  const { report, faces } = await run(config, devices);
  expect(faces.map(({ role }) => role)).toEqual(['part', 'part', 'table']);
  expect(report).toMatchObject({ stopReason: 'tolerance', misses: 0, rejectedTouches: 0 });
  const judged = judge(
    part,
    faces.slice(0, 2).map((face) => pointsOn(face)),
    'scan',
  );
  expect(judged.max).toBeLessThan(0.05);
  expect(judged.leastCovered).toBeGreaterThan(0.95);
});

test('a stored cloud is divided along any axis, with its noise estimated', () => {
  const part = namedPart('pocket');
  const turned = Float64Array.from(triples(cloudOf(part)).flatMap(([x, y, z]) => [y, z, x]));
  const { faces, report } = fitFaces(turned, { up: 'y' });
  expect(faces.map(({ role, isPlane }) => role === 'part' && isPlane)).toEqual([false, true, false]);
  expect(report.sigma).toBeCloseTo(0.03, 2);
  const back = faces
    .slice(0, 2)
    .map((face) => Float64Array.from(triples(pointsOn(face)).flatMap(([y, z, x]) => [x, y, z])));
  expect(judge(part, back, 'scan').max).toBeLessThan(report.bound95);
});

test('one surface over a tall step says so, and is trimmed away from the wall that has no points', () => {
  const { report, ...face } = fitSurface(
    cloudOf(
      formulaPart((x) => (x > 0.4 ? 60 : 0)),
      { points: 4000 },
    ),
    { up: 'z' },
  );
  expect(report.warnings.join()).toContain('--faces');
  for (const [, , z] of triples(pointsOn(face, 200))) expect(Math.min(Math.abs(z), Math.abs(z - 60))).toBeLessThan(15);
});
