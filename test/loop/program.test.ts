import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { parseConfig } from '../../src/config/config.js';
import { levelProgram, loadConfig, readFaces, run, saveResult } from '../../src/index.js';
import { loadOutline } from '../../src/run/load-outline.js';
import { withRegion } from '../../src/run/load-region.js';
import { insideTest, loopsOf } from '../../src/spline/trim/outline.js';
import { difference, movesOf, numbered } from '../support/gcode-judge.js';
import { readingsIn } from '../support/journal-file.js';
import { randomProgram } from '../support/random-program.js';
import { scratch } from '../support/scratch.js';

const RING = 'G21 G90 F100\nG0 Z5\nG0 X10 Y50\nG1 Z-0.1\nG2 I40\nG0 Z5\nG0 X0 Y0\n';
const BENCH = {
  probe: { driver: 'sim', sigma: 0.003, tipRadius: 0, safeZ: 5 },
  sim: { part: 'warp' },
  stop: { tolerance: 0.02 },
};

test('a run on a ring touches only beside it, and the levelled ring is within the bound of the true part', async () => {
  const folder = scratch();
  const journal = folder.path('journal.jsonl');
  const result = await run({ ...BENCH, outline: { program: folder.write('ring.nc', RING) } }, { journal });
  expect(result.report.toleranceMet).toBe(true);
  for (const { centre } of readingsIn(journal))
    expect(Math.abs(Math.hypot(centre[0] - 50, centre[1] - 50) - 40)).toBeLessThan(2.5);
  expect(result.trace.settings.outline.program).toBe('ring.nc');

  saveResult(folder.path('out'), result);
  const [faces, ring] = [readFaces(folder.path('out')), numbered(RING)];
  const { program, bound95 } = levelProgram(faces, ring, { bound95: result.report.bound95 });
  const off = difference(movesOf(ring), movesOf(program), namedPart('warp').height, (tag) => tag !== 5);
  expect(off.distance).toBeLessThan(bound95);
  expect(() => levelProgram(faces, RING.replace('G2 I40', 'X90'))).toThrow(/outside what was measured/);
});

test('a run for one hole ends', async () => {
  const program = scratch().write('hole.nc', 'G21 G0 X50 Y50 Z5\nG1 Z-1 F100\n');
  const { report } = await run({ ...BENCH, outline: { program }, stop: { tolerance: 0.02, maxTouches: 40 } });
  expect(report.toleranceMet).toBe(true);
});

test('the outline holds every feed of a random program, whatever the margin', () => {
  const folder = scratch();
  for (let seed = 1; seed <= 8; seed++) {
    const text = randomProgram(seed, 4 + 2 * seed);
    const outline = { program: folder.write('a.nc', text), margin: seed % 2 ? 0.01 : undefined };
    const holds = insideTest(loopsOf(loadOutline(parseConfig(withRegion({ ...BENCH, outline })))));
    const cuts = movesOf(text).filter(({ from, to, feed }) => feed && (from[0] !== to[0] || to[2] < from[2]));
    const places = cuts.flatMap(({ from, to }) =>
      [0, 0.3, 1].map((t) => [0, 1].map((k) => from[k] + t * (to[k] - from[k]))),
    );
    expect(
      places.filter((place) => !holds(...place)),
      `seed ${seed}`,
    ).toEqual([]);
  }
});

test("a config finds its programs beside it, and takes the region from them in the run's units", () => {
  const folder = scratch();
  folder.write('a.nc', 'G20 G0 X1 Y1 Z1\nG1 Z-0.1 F9\nX2\n');
  folder.write('b.nc', 'G21 G0 Z5\nG98 G81 X76.2 Y50.8 Z-1 R1 F9\n');
  const regionOf = (more) =>
    loadConfig(folder.write('c.json', { ...BENCH, outline: { program: ['a.nc', 'b.nc'] }, ...more })).region;
  expect(regionOf({})).toEqual({ x: [24.9, 76.7], y: [24.9, 51.3], z: [-2, 2] });
  expect(regionOf({ units: 'in', region: { z: [-1, 1] } })).toEqual({
    x: [0.9803, 3.0197],
    y: [0.9803, 2.0197],
    z: [-1, 1],
  });
  expect(regionOf({ probe: { ...BENCH.probe, tipRadius: 1, safeZ: 2.5 } }).z).toEqual([-2, 1.5]);
});

test.each([
  [`${RING}G41 D1\n`, {}, /a\.nc, line 8: G41/],
  ['G21 G0 X1 Y1 Z5\n', {}, /a\.nc: it has no cut/],
  [RING, { region: { x: [20, 100] } }, /cuts span .* beyond the region/],
  [RING, { region: 5 }, /region/],
  [RING, { probe: { ...BENCH.probe, safeZ: -10 } }, /safeZ must keep the ball above Z0/],
  [RING, { outline: { program: 'none.nc' } }, /none\.nc/],
  [RING, { outline: { program: [] } }, /outline.program/],
  [RING, { outline: { margin: 2 } }, /region/],
])('a program or a config that gives no region is refused (%#)', async (text, more, message) => {
  await expect(run({ ...BENCH, outline: { program: scratch().write('a.nc', text) }, ...more })).rejects.toThrow(
    message,
  );
});
