import { expect, onTestFinished, test } from 'vitest';
import { MOMENTS } from '../../src/fit/cloud/moments.js';
import { ThreadPool } from '../../src/run/pool.js';
import { frankeCloud, writePly } from '../bench/clouds.js';
import { MAIN, start } from '../support/command.js';
import { scratch } from '../support/scratch.js';
import { sweep } from '../support/sweep.js';

test("another thread's parts come back in order, and as this one would give them", async () => {
  const pool = new ThreadPool('fit', 1);
  onTestFinished(() => pool.close());
  const points = new Float64Array(new SharedArrayBuffer(24 * 1000));
  points.set(frankeCloud(1000));
  const axes = [0, 1, 2].map((axis) => [0, 1, 2].map((k) => Number(k === axis)));
  const input = { points, frame: { origin: [1, 2, 3], axes } };
  // This thread's copy of the task marks its parts, so that the test can wait until the other has done them all.
  const marked = { ...MOMENTS, prepare: () => () => 'here' };
  let outputs = ['here'];
  while (outputs.includes('here')) {
    const finish = pool.begin(marked, input, 5);
    await new Promise((resolve) => setTimeout(resolve, 100));
    outputs = finish();
  }
  expect(outputs).toEqual([0, 1, 2, 3, 4].map((part) => MOMENTS.prepare(input)(part, 5)));
});

test.skipIf(process.platform === 'win32').each(sweep(['static'], ['dynamic']))(
  'a %s fit gives the same files on one thread and on three',
  async (method) => {
    const [folder, points] = [scratch(), frankeCloud(420_000)];
    points.fill(0, 3 * 300_000, 3 * 300_010).fill(NaN, 3 * 100, 3 * 101);
    writePly(folder.path('cloud.ply'), points);
    const results = [];
    for (const threads of [1, 3]) {
      const args = [
        'fit',
        folder.path('cloud.ply'),
        '--net',
        '12x12',
        '--method',
        method,
        '--force',
        '--out',
        folder.path('out'),
      ];
      expect(await start(args, ['env', `SURFLOOP_THREADS=${threads}`, process.execPath, MAIN]).done).toMatchObject({
        code: 0,
      });
      results.push(
        ['surface.json', 'surface.step', 'grid.csv', 'report.json', 'trace.json', 'report.html'].map((name) =>
          folder.text(`out/${name}`).replace(/^FILE_NAME.*/m, ''),
        ),
      );
    }
    expect(results[1].map((text, k) => text === results[0][k])).toEqual(Array(6).fill(true));
    expect(folder.json('out/report.json')).toMatchObject({
      points: 419_989,
      skipped: 11,
      sigma: expect.closeTo(0.1, 1),
    });
  },
);
