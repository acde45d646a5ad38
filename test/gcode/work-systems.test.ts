import { expect, test } from 'vitest';
import { cutsOf } from '../../src/gcode/cuts.js';

const POCKET = 'G0 X1 Y1 Z5\nG1 Z-1 F100\nG0 Z5';
const cutsUnder = (first, second) => [
  ...cutsOf(`G21 ${first}\n${POCKET}\n${second}\n${POCKET}`.split('\n'), { scale: 1, chord: 0.002 }),
];

test.each([
  ['G59 P7', 'G59 P8'],
  ['G54', 'G54 P2'],
  ['G54.1 P1', 'G54.1 P2'],
])('%s and %s are two work systems, and one surface does not hold for both', (first, second) => {
  expect(() => cutsUnder(first, second)).toThrow(`Line 5: ${second} changes the work system`);
});

test.each([
  ['G59 P7', 'G59 P7'],
  ['G54 G64 P1', 'G54'],
  ['G59', 'G59 G4 P2'],
  ['G54', 'G54 M64 P1'],
])('%s and %s are one', (first, second) => {
  expect(cutsUnder(first, second)).toHaveLength(2);
});
