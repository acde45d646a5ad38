import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { levelProgram, ProgramError } from '../../src/index.js';
import { difference, movesOf, numbered } from '../support/gcode-judge.js';
import { OPENING, randomProgram, warpedBoard } from '../support/random-program.js';
import { dataFile, hasData } from '../support/shared-data.js';

/** Its height is x / 100, so that each correction can be worked out by eye. */
const RAMP = warpedBoard({ shape: (x) => x / 100 });
const WARPED = warpedBoard();
const START = 'G21 G90 F100|G0 X10 Y10 Z5|G1 Z-1';

const text = (lines) => `${lines.replaceAll('|', '\n')}\n`;
/** What stands in the levelled program for the lines after START. */
const after = (lines, board = RAMP) =>
  levelProgram(board, text(`${START}|${lines}`))
    .program.trimEnd()
    .split('\n')
    .slice(4)
    .join('|');

test('random programs with mixed modes keep their path, and follow the surface within 0.005 mm', () => {
  for (let seed = 1; seed <= 25; seed++) {
    const [board, program] = [warpedBoard({ seed }), numbered(randomProgram(seed))];
    const levelled = levelProgram(board, program).program;
    const worst = difference(movesOf(program), movesOf(levelled), board.height, (tag) => tag <= OPENING.length);
    expect(worst.distance, `seed ${seed}, line ${worst.tag}`).toBeLessThan(0.005);
    expect(worst.lines).toBeGreaterThan(15);
    expect(difference(movesOf(program), movesOf(program), board.height).distance).toBeGreaterThan(0.05);
  }
});

test.skipIf(!hasData).each([
  ['pcb2gcode_back.ngc', [13, 23, 25]],
  ['pcb2gcode_drill.ngc', [13, 21, 24, 41]],
  ['nist_cover.nc', [7, 8, 1462, 1463]],
  ['fusion_sheeptile.nc', [6, 14, 15, 10104, 10106]],
])('%s follows the surface, but for the lines that start or end at a place that is not known', (name, unknown) => {
  const program = numbered(readFileSync(dataFile(`gcode/${name}`), 'latin1'));
  const moves = movesOf(program);
  const cuts = moves.filter(({ feed }) => feed).map(({ to }) => to);
  const [x, y] = [0, 1].map((k) => [
    cuts.reduce((least, to) => Math.min(least, to[k] - 1), Infinity),
    cuts.reduce((most, to) => Math.max(most, to[k] + 1), -Infinity),
  ]);
  const board = warpedBoard({ x, y, warp: 0.5 });
  const levelled = movesOf(levelProgram(board, program).program);
  const worst = difference(moves, levelled, board.height, (tag) => unknown.includes(tag));
  expect(worst.distance, `line ${worst.tag}`).toBeLessThan(0.005);
});

describe('a levelled program', () => {
  test.each([
    ['is not split on a plane', 'G1 X90 Y70', 'G1 X90 Y70 Z-0.1'],
    ['levels rapids', 'G0 Z0.2|X50', 'G0 Z0.3|X50 Z0.7'],
    ['leaves G53 alone, and adds no axis that is unknown after it', 'G53 G0 Z0|X50|Z1', 'G53 G0 Z0|X50|Z1.5'],
    ['leaves G28 alone', 'G28 G91 Z0|G90 G0 X50', 'G28 G91 Z0|G90 G0 X50'],
    ['keeps the way of G28 above the surface', 'G28 X90 Z0.5', 'G28 X90 Z1.5'],
    ['stays relative under G91', 'G91 X40|Z1', 'G91 X40 Z0.4|Z1'],
    ['corrects in inches under G20', 'G20 X1', 'G20 X1 Z-0.02937'],
    ['keeps words and comments in order', 'N7 M66 P0 (a) x50 F9 S1 ;b', 'N7 M66 P0 (a) x50 Z-0.5 F9 S1 ;b'],
    ['may park in another work system', 'G28 G91 Z0|G90 G58 G0 X500', 'G28 G91 Z0|G90 G58 G0 X500'],
    ['may come back from there', 'G28|G58 G0 X500|G54 X50 Y9|G1 Z-1', 'G28|G58 G0 X500|G54 X50 Y9|G1 Z-0.5'],
    ['takes the nearest edge for a rapid beyond the surface', 'G0 Z5|X150', 'G0 Z5.1|X100.0 Z6.0|G0 X150'],
    [
      'gives each hole its own Z and R',
      'G0 Z2|G99 G82 X20 Z-2 R2 P1|X50',
      'G0 Z2.1|G99 G0 X20.0 Z2.2|G82 G99 X20.0 Y10.0 Z-1.8 R2.2 P1|G0 X50.0 Z2.5|G82 G99 X50.0 Y10.0 Z-1.5 R2.5 P1',
    ],
    [
      'drills from a height that is not known',
      'G28 G91 Z0|G90 G98 G81 X20 Y10 Z-2 R2|X50',
      'G28 G91 Z0|G90 G98 G0 X20.0|G81 G98 X20.0 Y10.0 Z-1.8 R2.2|G0 X50.0|G81 G98 X50.0 Y10.0 Z-1.5 R2.5',
    ],
  ])('%s', (_, lines, expected) => expect(after(lines)).toBe(expected));

  test('does not split its first move, or give it a height', () => {
    const { program } = levelProgram(WARPED, text('G21 G90|G0 X90 Y70|G1 Z-1 F100'));
    expect(program.split('\n').slice(1, 3)).toEqual(['G21 G90', 'G0 X90 Y70']);
  });

  test('has the feed on the first piece, a stop on the last, and no word of the arc', () => {
    const pieces = after('G2 X30 R10 F55 M0').split('|');
    expect(pieces[0]).toMatch(/^G1 X\S+ Y\S+ (Z\S+ )?F55$/);
    expect(pieces.at(-1)).toMatch(/^G1 X30 Y10.0 (Z\S+ )?M0$/);
    expect(pieces).toHaveLength(79);
    for (const piece of pieces.slice(1, -1)) expect(piece).toMatch(/^G1( [XYZ][-.\d]+)+$/);
  });

  test('gives an arc that is left as it was its G2 back', () => {
    expect(after('G2 X30 R10|G28 G91 Z0|G90|X10 R10')).toMatch(/\|G2 X10 R10$/);
  });

  test('adds up no rounding in 5,000 relative moves', () => {
    const { program } = levelProgram(WARPED, text(`${START}|G91${'|X0.01'.repeat(5000)}`));
    expect(movesOf(program).at(-1).to[2]).toBeCloseTo(WARPED.height(60, 10) - 1, 3);
  });

  test('has fewer lines with a wider chord, by its square root', () => {
    const [fine, coarse] = [0.002, 0.032].map((chord) => levelProgram(WARPED, text(`${START}|X90 Y70`), { chord }));
    expect((fine.linesOut - 4) / (coarse.linesOut - 4)).toBeCloseTo(4, 0);
  });

  test('has no correction at the zero, and reports the range', () => {
    const { program, correction, datum } = levelProgram(RAMP, text(`${START}|X90`), { zero: [30, 5] });
    expect(program).toContain('G1 Z-1.2\nX90 Z-0.4\n');
    expect([datum, ...correction]).toEqual([0.3, -0.2, 0.6].map((value) => expect.closeTo(value, 9)));
  });

  test('is the same from a surface in inches', () => {
    const surface = RAMP.surface.withControls(RAMP.surface.controls.map((value) => value / 25.4));
    expect(after('X90', { surface, units: 'in' })).toBe('X90 Z-0.1');
  });

  test.each([
    ['G0 X10 Y10 Z5|G1 Z-1 F9', /^Line 1 comes before any G20 or G21/],
    ['G21 G0 X10 Y10 Z5|G1 Z-1', /^Line 2 feeds before any F/],
    [`G21 G92 X0 Y0|${START}`, /^Line 1 shifts the frame/],
    [`G55|${START}`, /^Line 1 chooses a work system/],
    [`${START}|G0 Z9|G81 X20 Z-1 R1`, /^Line 5 drills with no G98 or G99/],
    ['G21 G0 X90 Y10 Z5|G1 Z-1 F9', /nowhere near Z0.*--zero/],
  ])('comes with a warning for %s', (lines, warning) => {
    expect(levelProgram(RAMP, text(lines)).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

describe('a program is refused', () => {
  test.each([
    ['X110', 4, /cut from X100 Y10 to X110 Y10 is outside what was measured/],
    ['G0 X110', 4, /outside what was measured/],
    ['Z5|X110', 5, /A feed counts as a cut even above Z0/],
    ['G3 I-8', 4, /outside what was measured/],
    ['G81 X110 Z-2 R1', 4, /cut at X110 Y10 is outside/],
    ['G55|X20', 4, /G55 changes the work system from G54/],
    ['G28|G55|G0 X20 Y20|Z5', 5, /G55 changes the work system/],
    ...['G92 X0', 'G52 X1', 'G10 L20 P1 Z0', 'G43.1 Z1'].map((line) => [line, 4, /shifts the frame after cutting/]),
    ['G93', 4, /inverse-time/],
    ['G41 D1', 4, /cutter compensation/],
    ['G68 R10', 4, /turns/],
    ['G12', 4, /G12 is not known/],
    ['X20 A5', 4, /rotary/],
    ['Z#1', 4, /parameter or an expression/],
    ['X[1+2]', 4, /parameter or an expression/],
    ['o100 call', 4, /subroutine/],
    ['M98 P1', 4, /subroutine/],
    ['X1,5', 4, /decimal point/],
    ['X1.2.3', 4, /not G-code/],
    ['X1e3', 4, /exponent/],
    ['X1 X2', 4, /two X words/],
    ['/X20', 4, /optional/],
    ['G2 X30 R5', 4, /too small/],
    ['G2 X30 I3', 4, /starts 3 mm from its centre and ends 17 mm/],
    ['G53 G0 Z0|G91 Z-5', 5, /Z is not known after G53 on line 4/],
    ['M6|G1 Z-1', 5, /X is not known after the tool change on line 4/],
    ['G18 G81 X20 Z-2 R1', 4, /sideways/],
    ['M2|X20', 5, /after M2/],
  ])('for %s', (lines, line, reason) => {
    expect(() => after(lines)).toThrow(ProgramError);
    expect(() => after(lines)).toThrow(expect.objectContaining({ line, reason: expect.stringMatching(reason) }));
  });

  test('if it has been levelled', () => {
    const { program } = levelProgram(RAMP, text(`%|O12|${START}`));
    expect(() => levelProgram(RAMP, program)).toThrow(/^Line 3: the program has been levelled already/);
  });

  test('if it has no cut, or its zero is off the surface', () => {
    expect(() => levelProgram(RAMP, 'G21 G0 X1 Y1 Z5')).toThrow(/nothing to level/);
    expect(() => levelProgram(RAMP, text(START), { zero: [-1, 0] })).toThrow(/zero at X-1 Y0 is outside/);
  });

  test('for a cut through a hole in the outline, however narrow', () => {
    const box = (low, high) => [0, 1, 3, 2].map((k) => [k & 1 ? high[0] : low[0], k & 2 ? high[1] : low[1]]);
    const outline = [{ outer: box([0, 0], [1, 1]), holes: [box([0.5, 0.1], [0.501, 0.2]).reverse()] }];
    expect(() => after('X90', { ...RAMP, outline })).toThrow(/from X50 Y10 to X50.1 Y10 is outside/);
  });
});

test('on a part with a step, a rapid goes over the higher face, and a cut across the step is refused', () => {
  const faces = [warpedBoard({ x: [0, 50], shape: () => 0 }), warpedBoard({ x: [50, 100], shape: () => 8 })];
  expect(after('G0 Z1|X70|G1 Z-1', faces)).toBe('G0 Z1|Z9.0|G0 X70|G1 Z7.0');
  expect(() => after('X70', faces)).toThrow(/from one face of the part to another, at X50 Y10/);
});
