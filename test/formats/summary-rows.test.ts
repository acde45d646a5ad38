import { expect, test } from 'vitest';
import { readCloud } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

const HEIGHTS = [0, 1, 2, 3].map((j) => [0, 1, 2, 3, 4].map((i) => (Math.sin(j + i / 9) / 5).toFixed(3)));
const NODES = HEIGHTS.flatMap((row, j) => row.flatMap((z, i) => [2 * i, 2 * j, Number(z)]));

test.each([
  ['numbered', (j) => j + 1],
  ['named', (j) => `Row ${'ABCD'[j]}`],
])("a spreadsheet's summaries under %s rows of a grid are no heights", async (_, labelOf) => {
  for (const summaries of [[], ['Average'], ['Min', 'Max:', 'Std. dev.']]) {
    const rows = [
      ...HEIGHTS.map((row, j) => [labelOf(j), ...row]),
      ...summaries.map((label) => [label, ...HEIGHTS[1]]),
    ];
    const cloud = await readCloud(scratch().write('grid.csv', rows.join('\n')), { pitch: 2 });
    expect([...cloud.points]).toEqual(NODES);
    expect(cloud.skipped).toBe(summaries.length);
  }
});
