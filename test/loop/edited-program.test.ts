import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';

const program = (moves) => `G21 G90 F100\nG0 Z5\nG0 X30 Y30\nG1 Z-0.1\n${moves}\nG0 Z5\n`;
const CORNER = program('X70\nY70');

test('a run that is resumed after its program was edited measures the new cuts, or says how to go on', async () => {
  const folder = scratch();
  const journal = folder.path('journal.jsonl');
  const runFor = (text, resume, more) =>
    run(
      {
        probe: { driver: 'sim', sigma: 0.003, tipRadius: 0, safeZ: 5 },
        sim: { part: 'plane' },
        stop: { tolerance: 0.03 },
        outline: { program: folder.write('a.nc', text) },
        ...more,
      },
      { journal, resume },
    );
  const first = await runFor(CORNER, false);
  const before = readingsIn(journal);

  const square = program('X70\nY70\nX30\nY30');
  const second = await runFor(square, true);
  const after = readingsIn(journal);
  expect(second.report.toleranceMet).toBe(true);
  expect(after.slice(0, before.length)).toEqual(before);
  const isOnNewCuts = ({ centre: [x, y] }) => x < 40 && y > 60;
  expect([before.some(isOnNewCuts), after.some(isOnNewCuts)]).toEqual([false, true]);

  const { region } = first.trace.settings;
  const smaller = program('X60\nY60');
  await expect(runFor(smaller, true)).rejects.toThrow(/made with region .*outline\.program.*state the run's region/);
  await expect(runFor(program('X90\nY70'), true, { region })).rejects.toThrow(/beyond the region/);
  expect(readingsIn(journal)).toEqual(after);
  expect((await runFor(smaller, true, { region })).report.toleranceMet).toBe(true);
});
