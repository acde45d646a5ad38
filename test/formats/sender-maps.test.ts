import { expect, test } from 'vitest';
import { exportSurface, readCloud } from '../../src/index.js';
import { surfaceJson } from '../../src/formats/results/surface-json.js';
import { expectRefusal, surfloop } from '../support/command.js';
import { warpedBoard } from '../support/random-program.js';
import { scratch } from '../support/scratch.js';

const BOARD = warpedBoard({ x: [-20.003, 61.117], y: [5, 55], warp: 0.2, spans: 2 });
const ZERO = [10, 20];
const corrected = (x, y) => BOARD.height(x, y) - BOARD.height(...ZERO);

const table = (text, separator) =>
  text
    .trim()
    .split(/(?:\r?\n)+/)
    .map((line) => line.split(separator).map(Number));
const spaced = (low, high, count) => Array.from({ length: count }, (_, k) => low + ((high - low) * k) / (count - 1));

function candle([[x, y, width, height], [columns, lines], , ...rows]) {
  return { xs: spaced(x, x + width, columns), ys: spaced(y, y + height, lines), rows, isCubic: true };
}

/** Each file's name, and its grid as the sender works it out. */
const SENDERS = {
  candle: ['a.map', (text) => candle(table(text.replace(/^candle map v3\r\n(.*\r\n)10;20\r\n/, '$1'), ';'))],
  candle1: ['a.map', (text) => candle(table(text, ';'))],
  bcnc: [
    'a.probe',
    (text) => {
      const [across, down, , ...nodes] = table(text, ' ');
      const [xs, ys] = [spaced(...across), spaced(...down)];
      return { xs, ys, rows: ys.map((_, j) => xs.map((_, i) => nodes[j * xs.length + i][2])) };
    },
  ],
  opencncpilot: [
    'a.hmap',
    (text) => {
      const stated = (name) => Number(new RegExp(` ${name}="(.*?)"`).exec(text)[1]);
      const [xs, ys] = [...'XY'].map((axis) => spaced(...['Min', 'Max', 'Size'].map((key) => stated(key + axis))));
      const rows = ys.map(() => []);
      for (const [, i, j, z] of text.matchAll(/^ *<point X="(\d+)" Y="(\d+)">(.*)<\/point>$/gm)) rows[j][i] = Number(z);
      return { xs, ys, rows };
    },
  ],
  ugs: [
    'a.xyz',
    (text) => {
      const nodes = table(text, ' ');
      const step = nodes[1][1] - nodes[0][1];
      const [xs, ys] = [0, 1].map((k) => {
        const [low, side] = [nodes[0][k], nodes.at(-1)[k] - nodes[0][k]];
        return Array.from({ length: Math.ceil(side / step) + 1 }, (_, n) => low + Math.min(side, n * step));
      });
      const near = (x, y) => nodes.find((node) => Math.abs(node[0] - x) <= 0.01 && Math.abs(node[1] - y) <= 0.01)[2];
      return { xs, ys, rows: ys.map((y) => xs.map((x) => near(x, y))) };
    },
  ],
  duet: [
    'heightmap.csv',
    (text) => {
      expect(text).toMatch(/^RepRapFirmware height map file v2.*\naxis0,axis1,min0,/);
      const [, , [, , x, , y, , , dx, dy, columns, lines], ...rows] = table(text, ',');
      expect(columns * lines).toBeLessThanOrEqual(441);
      return { xs: spaced(x, x + dx * (columns - 1), columns), ys: spaced(y, y + dy * (lines - 1), lines), rows };
    },
  ],
};

function interpolated({ xs, ys, rows, isCubic }, x, y) {
  const along = (nodes, at, valueAt) => {
    const k = nodes.findLastIndex((node) => node <= at);
    const t = (at - nodes[k]) / (nodes[k + 1] - nodes[k]);
    const [a, b, c, d] = [k - 1, k, k + 1, k + 2].map((n) => valueAt(Math.max(0, Math.min(nodes.length - 1, n))));
    const bend = t * (1 - t) * ((1 - t) * ((c - a) / 2 - (c - b)) - t * ((d - b) / 2 - (c - b)));
    return b + t * (c - b) + (isCubic ? bend : 0);
  };
  return along(ys, y, (j) => along(xs, x, (i) => rows[j][i]));
}

test.each(Object.keys(SENDERS))("%s's interpolation of its map keeps within a quarter of the bound", async (sender) => {
  const [folder, [name, load]] = [scratch(), SENDERS[sender]];
  const { warning } = exportSurface(BOARD, folder.path(name), { for: sender, zero: ZERO, bound95: 0.024 });
  const grid = load(folder.text(name));
  const errors = spaced(-20, 61.1, 101).flatMap((x) =>
    spaced(5, 54.99, 83).map((y) => Math.abs(interpolated(grid, x, y) - corrected(x, y))),
  );
  expect(warning).toBeUndefined();
  expect(Math.max(...errors)).toBeLessThan(0.0061);
  expect(Math.max(...errors), 'the grid is no finer than it needs to be').toBeGreaterThan(0.003);

  const { points } = await readCloud(folder.path(name));
  expect(points).toHaveLength(3 * grid.xs.length * grid.ys.length);
  for (let at = 0; at < points.length; at += 3)
    expect(Math.abs(points[at + 2] - corrected(points[at], points[at + 1]))).toBeLessThan(0.0007);
});

test("on a steep blank, Candle's outer cells lie beyond the surface, since it flattens them", () => {
  const [folder, blank] = [scratch(), warpedBoard({ shape: (x, y) => x / 2 - (y / 20) ** 2 })];
  expect(exportSurface(blank, folder.path('a.map'), { for: 'candle1' }).warning).toBeUndefined();
  const grid = SENDERS.candle1[1](folder.text('a.map'));
  for (const x of spaced(0, 100, 401))
    for (const y of [0, 0.3, 1, 41, 79, 80])
      expect(Math.abs(interpolated(grid, x, y) - blank.height(x, y))).toBeLessThan(0.0051);
});

test('a map that cannot be fine enough, or has nodes that were not measured, says so', () => {
  const folder = scratch();
  const write = (saved, name, options) => exportSurface(saved, folder.path(name), options).warning;
  expect(write(warpedBoard({ warp: 3 }), 'a.csv', { for: 'duet' })).toMatch(/Duet takes no finer grid.* 0.005 mm was/);
  expect(write(BOARD, 'a.probe', { for: 'bcnc', pitch: 30 })).toMatch(/pitch is coarse/);
  const triangle = [{ outer: [0, 1, 2].map((k) => [k & 1, k >> 1]), holes: [] }];
  expect(write({ ...BOARD, outline: triangle }, 'a.hmap', { for: 'opencncpilot' })).toMatch(
    /^\d+ of the \d+ nodes lie outside what was measured/,
  );
  expect(write(warpedBoard({ shape: () => 7 }), 'a.map', { for: 'candle' })).toMatch(/nowhere near Z0/);
});

test('a true zero is no gap to Duet, and a surface in inches becomes millimetres where the format has no others', () => {
  const folder = scratch();
  const inches = { ...warpedBoard({ x: [0, 2], y: [0, 1], shape: (x) => x / 100 }), units: 'in' };
  exportSurface(inches, folder.path('a.csv'), { for: 'duet', zero: [1, 0] });
  expect(folder.text('a.csv')).toContain('\nX,Y,0,50.8,0,25.4,-1,25.4,25.4,3,2\n-0.254,0.000,0.254\n');
  exportSurface(inches, folder.path('a.probe'), { for: 'bcnc', zero: [1, 0] });
  expect(folder.text('a.probe')).toMatch(/^0 2 3\n0 1 2\n[^]*\n0 0 -0.01\n1 0 0\n/);
});

test('a plain map takes a zero too, and has no dust of rounding', () => {
  const folder = scratch();
  exportSurface(warpedBoard({ shape: (x) => x / 30 }), folder.path('a.xyz'), { zero: [30, 7], pitch: 10 });
  expect(folder.text('a.xyz')).toMatch(/^0 0 -1\n[^]*\n30 0 0\n/);
  expect(folder.text('a.xyz')).not.toContain('e');
});

test.each([
  [BOARD, 'a.map', {}, /add --for candle or candle1/],
  [BOARD, 'a.txt', { for: 'bcnc' }, /ends in \.probe/],
  [BOARD, 'a.stl', { zero: ZERO }, /only a height map/],
  [BOARD, 'a.map', { for: 'candle', units: 'in' }, /in mm, not in in/],
  [BOARD, 'a.csv', { for: 'duet', pitch: 1 }, /finer than Duet takes/],
  [BOARD, 'a.xyz', { for: 'ugs', zero: [99, 0] }, /zero at X99 Y0 is outside/],
  [warpedBoard({ x: [0, 1200], warp: 0 }), 'a.map', { for: 'candle1' }, /over 999 mm/],
  [[BOARD, warpedBoard({ x: [70, 90] })], 'a.map', { for: 'candle' }, /2 faces/],
])('a map that a sender would misread is refused (%#)', (saved, name, options, reason) => {
  expect(() => exportSurface(saved, scratch().path(name), options)).toThrow(reason);
});

test("export takes the bound from the run's report", async () => {
  const folder = scratch();
  const args = ['export', folder.write('surface.json', surfaceJson(BOARD)), '--to', folder.path('a.probe')];
  folder.write('report.json', { bound95: 0.2 });
  const { stdout } = await surfloop(...args, '--for', 'bcnc', '--zero', ZERO);
  expect(stdout).toMatch(/for bCNC, with heights from .* mm, which it follows to within 0\.0[2-5]\d* mm/);
  expectRefusal(await surfloop(...args), 2, /add --for bcnc/);
});
