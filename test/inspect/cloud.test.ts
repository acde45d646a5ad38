import { readdirSync } from 'node:fs';
import process from 'node:process';
import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { inspectCloud, readSurface } from '../../src/index.js';
import { poseOf } from '../../src/inspect/pose.js';
import { expectRefusal, MAIN, start, surfloop } from '../support/command.js';
import { box, drilledBlock, hills, hillsAt, nominalOf, objText, tube } from '../support/nominals.js';
import { hasDraw } from '../support/open-cascade.js';
import { dent, poseError, randomPose, scanOf } from '../support/scanned-part.js';
import { scratch } from '../support/scratch.js';

const [HILLS, BLOCK, UP] = [nominalOf(hills(50)), nominalOf(box([60, 40, 10])), [0, 0, 1]];
const inspected = (nominal, count, scan, options) =>
  inspectCloud(nominal, scanOf(nominal, new Random(7), count, { noise: 0.01, ...scan }), { profile: 0.2, ...options })
    .result;
const xyz = (points) => points.reduce((text, value, at) => text + value + (at % 3 === 2 ? '\n' : ' '), '');

test('a part is found wherever it lies, among a table and strays', () => {
  const pose = randomPose(new Random(3), HILLS, 500, 180);
  const result = inspected(HILLS, 20_000, { pose, from: UP, table: 0.5, strays: 0.02 });
  expect(result).toMatchObject({ verdict: 'pass', held: [], coverage: { share: expect.closeTo(1, 1) } });
  expect(poseError(HILLS, pose, poseOf(result.pose))).toBeLessThan(0.02);
  expect(result.counts.table / 20_000).toBeCloseTo(0.49, 1);
});

test('noise far beyond the zone fails no good part, and hides no dent', () => {
  expect(inspected(HILLS, 150_000, { noise: 0.06 })).toMatchObject({ verdict: 'pass', noise: expect.closeTo(0.06, 2) });
  const result = inspected(HILLS, 60_000, { noise: 0.06, form: dent([40, 30, hillsAt(40, 30)], 0.4, 8) });
  expect(result).toMatchObject({ verdict: 'fail', alignment: 'minimax' });
  expect(Math.hypot(result.worst[0].point[0] - 40, result.worst[0].point[1] - 30)).toBeLessThan(3);
});

test('a dent that only least squares would fail passes, and an offset fails only with no alignment', () => {
  const form = dent([40, 30, hillsAt(40, 30)], 0.14, 15);
  expect(inspected(HILLS, 20_000, { form })).toMatchObject({ verdict: 'pass', alignment: 'minimax' });
  const place = { translation: [0, 0, 0.6] };
  expect(inspected(HILLS, 3000, { pose: poseOf(place) }, { align: 'none' }).verdict).toBe('fail');
  expect(inspected(HILLS, 3000, { pose: poseOf(place) }, { align: 'none', place }).verdict).toBe('pass');
});

test('a face that is too high is not taken for the table', () => {
  expect(inspected(BLOCK, 10_000, { form: (_, normal) => (normal[2] > 0.5 ? 1 : 0) }).verdict).toBe('fail');
});

test("a cylinder's turn and slide are held, and named", () => {
  const result = inspected(nominalOf(tube(10, 40)), 5000, { pose: poseOf({ translation: [0.5, 0, 0] }) });
  expect(result).toMatchObject({ verdict: 'pass', held: ['sliding along z', 'turning about z'] });
  expect([result.pose.translation[0], result.pose.rotation[2]]).toEqual([
    expect.closeTo(0.5, 2),
    expect.closeTo(0, 0.7),
  ]);
});

test('what was not measured, or is not on the nominal, does not pass', () => {
  const none = { align: 'none' };
  expect(inspected(HILLS, 5000, { keep: ([x]) => x < 50 }, none).reason).toMatch(/cover 5\d%/);
  expect(inspected(HILLS, 5000, { keep: ([x]) => x < 50 }, { ...none, coverage: 0.4 }).verdict).toBe('pass');
  expect(inspected(HILLS, 100_000, { table: 0.98, from: UP }, none).reason).toMatch(/Only [12]% of the points/);
  expect(inspected(BLOCK.choose([1, 2]), 5000, { from: UP }, none).reason).toMatch(/was chosen, and was not measured/);
  expect(inspected(BLOCK, 5000, { from: UP }, none)).toMatchObject({ verdict: 'pass', coverage: { ofRequired: 1 } });
  const boss = ([x, y]) => (Math.hypot(x - 30, y - 20) < 5 ? 8 : 0);
  expect(inspected(BLOCK, 10_000, { from: UP, form: boss }, none).reason).toMatch(/Something stands over/);
  expect(inspected(HILLS, 5000, {}, { systematic: 0.1 }).reason).toMatch(/within its uncertainty/);
});

test.skipIf(!hasDraw)('the command holds a scan against a STEP file, and writes its results', async () => {
  const folder = scratch();
  const solid = nominalOf(box([40, 30, 6]));
  const scan = scanOf(solid, new Random(1), 4000, {
    noise: 0.005,
    keep: ([x, y]) => Math.hypot(x - 10, y - 15) > 5,
    pose: poseOf({ translation: [1, 0, 0] }),
  });
  const args = [drilledBlock(folder.path('a.step')), folder.write('a.xyz', xyz(scan)), '--profile', 0.1, '--json'];
  const { code, stdout } = await surfloop('inspect', ...args, '--out', folder.path('out'));
  expect([code, JSON.parse(stdout)]).toMatchObject([
    0,
    { verdict: 'pass', chord: 0.001, pose: { translation: [1, 0, 0].map((x) => expect.closeTo(x, 2)) } },
  ]);
  expect(readdirSync(folder.path('out')).sort()).toEqual([
    'deviations.csv',
    'report.html',
    'report.json',
    'results.qif',
  ]);
  expectRefusal(await surfloop('inspect', folder.write('b.step', ''), args[1]), 2, /the file is empty/);
});

test('a fail exits with 3, and a mesh does not load the CAD reader', async () => {
  const folder = scratch();
  const scan = scanOf(BLOCK, new Random(1), 500, { form: () => 0.3 });
  const watch = folder.write(
    'watch.cjs',
    "process.on('exit', () => console.error(Object.keys(require.cache).join()));",
  );
  const args = [
    'inspect',
    folder.write('a.obj', objText(BLOCK.mesh)),
    folder.write('a.xyz', xyz(scan)),
    '--profile',
    0.1,
  ];
  const { code, stdout, stderr } = await start(args, [process.execPath, '--require', watch, MAIN]).done;
  expect([code, stdout]).toEqual([3, expect.stringMatching(/^Fail: the profile of 0.6\d* mm/)]);
  expect(stderr).toContain('watch.cjs');
  expect(stderr).not.toContain('occt');
});

test('points that mostly miss a saved surface do not pass its --tolerance', async () => {
  const folder = scratch();
  const saved = 'test/promises/saved/1/surface.json';
  const on = readSurface(saved).surface.point(0.5, 0.5);
  const cloud = folder.write(
    'a.xyz',
    xyz([on, ...Array.from({ length: 49 }, (_, k) => [on[0] + 900 + k, on[1] + k * k, on[2]])].flat()),
  );
  const { code, stdout } = await surfloop('inspect', saved, cloud, '--tolerance', 0.1, '--json');
  expect([code, JSON.parse(stdout)]).toMatchObject([3, { outside: 49, beyond: 0, pass: false, verdict: 'undecided' }]);
});
