import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { fitSurface, readCloud } from '../../src/index.js';
import { expectRefusal, logged, surfloop } from '../support/command.js';
import { draw, hasDraw } from '../support/open-cascade.js';
import { scratch } from '../support/scratch.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { sweep } from '../support/sweep.js';

const rowsOf = (count, row) => Array.from({ length: count }, (_, k) => row(k));
const SHEET = rowsOf(1681, (k) => [k % 41, Math.floor(k / 41), 0.1 * (k % 41)]);
const table = (rows) => rows.map((row) => `${row.join(',')}\n`).join('');

async function fitted(rows, ...flags) {
  const folder = scratch();
  const result = await surfloop(
    'fit',
    folder.write('a.csv', table(rows)),
    '--up',
    'z',
    '--out',
    folder.path('out'),
    ...flags,
  );
  return { ...result, folder, surface: folder.path('out/surface.json') };
}

test('inspect gives signed distances, a verdict, and a CSV in which a formula stays text', async () => {
  const { folder, surface } = await fitted(SHEET);
  const cloud = folder.write('b.csv', 'Name,X,Y,Z\n=SUM(A1),10,10,1.1\nlow,20,20,1.7\nfar,90,20,9\n');
  const result = await surfloop('inspect', surface, cloud, '--json', '--tolerance', 0.2, '--csv', folder.path('d.csv'));
  const report = JSON.parse(result.stdout);
  expect([result.code, report]).toEqual([
    3,
    expect.objectContaining({ points: 3, outside: 1, beyond: 1, pass: false }),
  ]);
  expect(report.max).toBeCloseTo(0.1 / Math.hypot(1, 0.1), 6);
  expect(report.min).toBeCloseTo(-0.3 / Math.hypot(1, 0.1), 6);
  expect(folder.text('d.csv')).toMatch(/,pass,'=SUM\(A1\)\n.*,fail,low\n90,20,9,,outside,far\n$/);
  expect((await surfloop('inspect', surface, cloud, '--tolerance', 0.4)).code).toBe(0);
  expectRefusal(await surfloop('inspect', surface, cloud, '--units', 'm'), 2, /None of the 3 points/);
});

test('a height map leaves out what was not measured, and a PLY mesh carries sigma', async () => {
  const { folder, surface } = await fitted(SHEET.filter(([x, y]) => x <= 20 || y <= 20));
  const result = await surfloop('export', surface, '--to', folder.path('map.xyz'), '--pitch', 10);
  expect(logged(result, 'warn')).toEqual([expect.stringContaining('4 of the 25 nodes')]);
  expect(
    folder
      .text('map.xyz')
      .split('\n')[1]
      .split(' ')
      .map((word) => Number(Number(word).toFixed(6)) + 0),
  ).toEqual([10, 0, 1]);
  await surfloop('export', surface, '--to', folder.path('map.csv'), '--pitch', 10, '--untrimmed');
  expect(folder.text('map.csv').trim().split('\n')).toHaveLength(26);
  await surfloop('export', surface, '--to', folder.path('new/a.ply'));
  expect(readFileSync(folder.path('new/a.ply'), 'latin1')).toContain('property float sigma');
  expectRefusal(await surfloop('export', surface, '--to', folder.path('a.dwg')), 2, /must be one of .step/);
  expectRefusal(await surfloop('export', surface, '--to', surface), 2, /is an input/);
});

test("a run's touches are exported, and a keep-out box is cut out of its face", async () => {
  const folder = scratch();
  const probe = { driver: 'sim', sigma: 0.005, tipRadius: 1, keepOut: [{ x: [40, 60], y: [40, 60] }] };
  const config = {
    region: { x: [0, 100], y: [0, 100], z: [-5, 5] },
    sim: { part: 'plane' },
    probe,
    plan: { strategy: 'halton' },
    stop: { maxTouches: 30 },
  };
  await surfloop('run', folder.write('a.json', config), '--out', folder.path('out'));
  await surfloop('export', folder.path('out/surface.json'), '--to', folder.path('t.csv'), '--touches');
  const { points } = await readCloud(folder.path('t.csv'));
  expect(points).toHaveLength(90);
  expect(points[89]).toBeCloseTo(0.005 * points[87] - 0.002 * points[88], 1);
  expect(folder.json('out/surface.json').outline[0].holes).toHaveLength(1);
});

test('the crop and both filters take points away before a fit', async () => {
  const kept = async (...flags) =>
    (await fitted([...SHEET, [10, 10, 300], [30, 5, -200]], ...flags)).folder.json('out/report.json').points;
  expect(
    await Promise.all([
      kept('--crop', '0,19.5,,,-9,9'),
      kept('--knn', 6),
      kept('--crop', ',39.5,,39.5,-9,9', '--voxel', 5),
    ]),
  ).toEqual([820, 1681, 64]);
});

test.each([
  [
    'a sphere',
    (random) => [0, 0, 0].map(() => random.gaussian(1)).map((value, _, all) => value / Math.hypot(...all)),
    /folds over itself/,
  ],
  [
    'two layers',
    (random) => [random.uniform(), random.uniform(), (random.uniform() < 0.4 ? 0.05 : 0) + random.gaussian(0.001)],
    /more than one sheet/,
  ],
  [
    'two islands',
    (random) => [random.uniform() + (random.uniform() < 0.5 ? 2 : 0), random.uniform(), 0],
    /2 separate sheets/,
  ],
  [
    'a step',
    (random) => ((x) => [x, random.uniform(), x > 0.52 ? 0.1 : 0])(random.uniform()),
    /^The cloud has steps.* 2 faces, and --faces gives each its own surface.$/,
  ],
])('%s gets the right warning, or none', (_, point, warning) => {
  const random = new Random(1);
  expect(
    fitSurface(Float64Array.from(rowsOf(6000, () => point(random)).flat()), { net: [10, 10] }).report.warnings.join(),
  ).toMatch(warning);
});

describe.skipIf(!hasData || !hasDraw)('public surfaces', () => {
  const steps = [expect.stringMatching(/has steps or creases.*--faces/)];
  test.each(
    sweep(
      [['face_fran.xyz', []]],
      [
        ['rangemap_lato000.ply', steps],
        ['terrain_samp53_ground.pcd', steps],
      ],
    ),
  )('%s fits to a valid face, with a warning only of its steps', async (name, warnings) => {
    const folder = scratch();
    const result = await surfloop('fit', dataFile(`surfaces/${name}`), '--out', folder.path());
    expect([result.code, logged(result, 'warn')]).toEqual([0, warnings]);
    expect(draw(folder.path('surface.step'), 'checkshape s')).toContain('This shape seems to be valid');
  });
});
