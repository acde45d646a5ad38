import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { firstContact, restingHeight } from '../../sim/contact.js';
import { judge } from '../../sim/parts/judge.js';
import { trueError } from '../../sim/true-error.js';
import { InputError } from '../../src/index.js';
import { loadPart } from '../../src/run/load-part.js';
import { hasDraw } from '../support/open-cascade.js';
import { scratch } from '../support/scratch.js';
import { sweep } from '../support/sweep.js';

/** A 40 by 30 block from z = 2 to 8, with a hole of radius 5 through it at (10, 15). */
function block(folder, name) {
  const path = folder.path(name);
  const write = name.endsWith('.step') ? `testwritestep {${path}} part` : `testwriteiges {${path}} part`;
  const model = 'box b 0 0 2 40 30 6; pcylinder c 5 20; ttranslate c 10 15 0; bcut part b c';
  spawnSync('occt-draw', ['-b', '-c', `pload MODELING DATAEXCHANGEKERNEL; ${model}; ${write}`]);
  return path;
}

test.skipIf(!hasDraw).each(sweep(['a.step'], ['a.igs']))(
  '%s stands on a table, with its walls and true faces',
  async (name) => {
    const part = await loadPart(block(scratch(), name), 'mm');
    expect(part.bounds.x[0]).toBeCloseTo(-4.8, 6);
    expect([part.height(30, 15), part.height(10, 15), part.height(-50, 0)].map(Math.fround)).toEqual([8, 2, 2]);
    expect(restingHeight(part, 40.9, 15, 1.5)).toBeCloseTo(9.2, 9);
    expect(restingHeight(part, 10, 15, 1.5)).toBeCloseTo(3.5, 9);
    expect(Math.abs(10 * firstContact(part, [10, 15, 5], [16, 23, 5], 1.5) - 3.5)).toBeLessThan(1e-3);
    expect(part.faces.map(({ role }) => role)).toEqual(['table', 'part']);
    expect(part.faces[1].beyondEdge(10, 17)).toBeCloseTo(3, 2);
    expect(trueError(part, Float64Array.of(40.3, 15, 8.01, 1)).max).toBeCloseTo(0.01, 9);
    const half = Array.from({ length: 22 * 31 }, (_, k) => [20 + (k % 22), Math.floor(k / 22), 8.02]);
    const { max, overhang, leastCovered } = judge(part, [Float64Array.from(half.flat())], { ballRadius: 1.5 });
    expect([max, overhang].map((value) => value.toFixed(6))).toEqual(['0.020000', '1.000000']);
    expect(leastCovered).toBeCloseTo(600 / (1200 - 25 * Math.PI), 2);
  },
);

test.skipIf(!hasDraw)("a STEP file's units are converted to the run's", async () => {
  const folder = scratch();
  const text = readFileSync(block(folder, 'a.step'), 'latin1').replaceAll('.MILLI.', '.CENTI.');
  const part = await loadPart(folder.write('b.STP', text), 'in');
  expect(part.height(300 / 25.4, 150 / 25.4)).toBeCloseTo(80 / 25.4, 9);
});

test.skipIf(!hasDraw)('a damaged or empty CAD file is refused, with its cause', async () => {
  const folder = scratch();
  const [step, iges] = ['a.step', 'a.igs'].map((name) => readFileSync(block(folder, name), 'latin1'));
  for (const [name, text, cause] of [
    ['b.step', '', /the file is empty/],
    ['b.step', '1 2 3', /does not start with ISO-10303-21/],
    ['b.step', step.slice(0, 3000), /cut short/],
    ['b.step', step.replace(/DATA;.*ENDSEC;/s, 'DATA;\nENDSEC;'), /no surface|damaged/],
    ['b.step', step.replace(/#\d+ = CYLINDRICAL_SURFACE.*\n/, ''), /damaged/],
    ['b.step', step.replace('CYLINDRICAL_SURFACE', 'CYLINDRICAL_SURFICE'), /damaged/],
    ['b.igs', iges.slice(0, 3000), /cut short/],
    ['b.igs', iges.split('\n').toSpliced(20, 2).join('\n'), /lines that its last line counts/],
  ]) {
    const error = await loadPart(folder.write(name, text), 'mm').catch((thrown) => thrown);
    expect(error, String(cause)).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
  }
});
