import { expect, test } from 'vitest';
import { expectRefusal, logged, surfloop } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const table = (count, row) => Array.from({ length: count }, (_, k) => `${row(k).join(',')}\n`).join('');
const SADDLE = table(400, (k) => [k % 20, Math.floor(k / 20), ((k % 20) * Math.floor(k / 20)) / 50]);

test('a fit saves its surface with the net and the units that were asked for', async () => {
  const folder = scratch();
  const flags = ['--net', '8x6', '--units', 'm', '--out', folder.path('out')];
  const { code } = await surfloop('fit', folder.write('a.csv', SADDLE), ...flags);
  const report = folder.json('out/report.json');
  expect([code, report.points, report.net]).toEqual([0, 400, [8, 6]]);
  expect(report.rms).toBeLessThan(0.33e-3);
  const saved = folder.json('out/surface.json');
  expect(saved).toMatchObject({ format: 'surfloop-surface', version: 1, units: 'm', degreeU: 3, degreeV: 3 });
  expect([saved.knotsU.length, saved.controlPoints.length, saved.controlPoints[0].length]).toEqual([12, 8, 6]);
});

test('several files are one cloud, with u along x under --up z, in the units that they state', async () => {
  const folder = scratch();
  const files = [folder.write('a.csv', `x (in),y (in),z (in)\n${SADDLE}`), folder.write('b.csv', '25,0,0\n')];
  expect((await surfloop('fit', ...files, '--up', 'z', '--method', 'static', '--out', folder.path('out'))).code).toBe(
    0,
  );
  const { units, controlPoints } = folder.json('out/surface.json');
  expect([units, folder.json('out/report.json').points]).toEqual(['in', 401]);
  expect(controlPoints.at(-1)[0].map((value) => Math.abs(Math.round(value)))).toEqual([25, 0, 0]);
});

test('info prints the count and box, and warns of skipped rows', async () => {
  const result = await surfloop('info', scratch().write('a.csv', `${SADDLE}oops\n`), '--json');
  expect(JSON.parse(result.stdout)).toEqual({ points: 400, min: [0, 0, 0], max: [19, 19, 7.22], skipped: 1 });
  expect(logged(result, 'warn')).toEqual([expect.stringContaining('line 401')]);
});

test.each([
  ['too few points', table(3, (k) => [k, k % 2, 0]), [], /Too few points/],
  ['collinear points', table(99, (k) => [k / 3, k / 7, k / 9]), [], /collinear/],
  ['a binary file', Buffer.from([1, 0, 0, 0, 7, 7]), [], /not a format/],
  ['a malformed net', SADDLE, ['--net', '40'], /like 40x30/],
  ['a huge net', SADDLE, ['--net', '9000x9000'], /4 to 256/],
  ['a negative sigma', SADDLE, ['--sigma', '-1'], /above 0/],
  ['an unknown method', SADDLE, ['--method', 'magic'], /dynamic, static/],
  ['an unknown flag', SADDLE, ['--nett', '4x4'], /unknown option/],
])('%s gives one message and exit code 2', async (_, content, flags, message) => {
  const folder = scratch();
  expectRefusal(
    await surfloop('fit', folder.write('a.csv', content), '--out', folder.path('out'), ...flags),
    2,
    message,
  );
});

test('a missing file, a folder and a blocked output path each give one message and exit code 2', async () => {
  const folder = scratch();
  expectRefusal(await surfloop('info', folder.path('none.ply')), 2, /none.ply: there is no such file/);
  expectRefusal(await surfloop('info', folder.path()), 2, /it is a folder/);
  const file = folder.write('a.csv', SADDLE);
  expectRefusal(await surfloop('fit', file, '--out', file), 2, /Cannot use .* for the results/);
});

test.each([
  [['fitt'], "Bad usage: unknown command 'fitt'. Did you mean fit?"],
  [['fit', 'a.ply'], "Bad usage: required option '--out <dir>' not specified."],
])('in a pipe, the error of %j is a sentence with no escapes', async (args, sentence) => {
  expect((await surfloop(...args)).stderr).toContain(`{"level":"error","msg":"${sentence}","time":`);
});
