import { expect, test } from 'vitest';
import { readCurve } from '../../src/index.js';
import { eventually, expectRefusal, startOnTerminal, surfloop } from '../support/command.js';
import { draw, hasDraw } from '../support/open-cascade.js';
import { PHI, sampled, torusCurve } from '../support/paper-data.js';
import { scratch } from '../support/scratch.js';
import { expectStrictStep } from '../support/step-syntax.js';

const table = (rows, gap = ',') => rows.map((row) => `${row.join(gap)}\n`).join('');

test('a function keeps its own x, has a plot, and reaches OpenCASCADE as one edge for each piece', async () => {
  const folder = scratch();
  const rows = sampled(PHI[5][0], 101).map(([x, y]) => [500 + 200 * x, y]);
  const file = folder.write('a.csv', `Heat;Value\n${table(rows, ';').replaceAll('.', ',')}`);
  expect(
    (await surfloop('fit-curve', file, '--method', 'anneal', '--knots', 6, '--out', folder.path('out'))).code,
  ).toBe(0);
  const saved = folder.json('out/curve.json');
  expect(saved).toMatchObject({ format: 'surfloop-curve', version: 1, degree: 3 });
  expect([saved.knots.length, saved.knots[0], saved.knots[13]]).toEqual([14, 500, 700]);
  expect(readCurve(folder.path('out/curve.json')).curve.point(550)).toEqual(
    [550, 0.5].map((value) => expect.closeTo(value, 6)),
  );
  expect(folder.text('out/report.html')).toContain('class="series"');
  expectStrictStep(folder.text('out/curve.step'));
  for (const name of hasDraw ? ['a.step', 'a.igs'] : []) {
    await surfloop('export', folder.path('out/curve.json'), '--to', folder.path(name));
    expect(draw(folder.path(name), 'nbshapes s')).toMatch(/EDGE +: 2/);
  }
  expectRefusal(
    await surfloop('export', folder.path('out/curve.json'), '--to', folder.path('a.stl')),
    2,
    /for a curve/,
  );
});

test('a column that numbers the points is not taken for x', async () => {
  const folder = scratch();
  await surfloop(
    'fit-curve',
    folder.write('a.csv', `No,x,y\n${table(sampled(Math.sin, 20).map((row, k) => [k + 1, ...row]))}`),
    '--out',
    folder.path('out'),
  );
  expect(folder.json('out/report.json')).toMatchObject({ parametric: false, points: 20 });
});

test('Ctrl-C writes the best path so far', async () => {
  const folder = scratch();
  const { child, output, done } = startOnTerminal([
    'fit-curve',
    folder.write('a.csv', table(torusCurve(160))),
    '--model',
    'nurbs',
    '--out',
    folder.path('out'),
  ]);
  await eventually(() => expect(output.stdout).toContain('searching'));
  child.stdin.write('\x03');
  expect([(await done).code, folder.json('out/report.json').stopReason]).toEqual([130, 'interrupted']);
  expect(folder.json('out/curve.json').controlPoints[0]).toHaveLength(3);
});
