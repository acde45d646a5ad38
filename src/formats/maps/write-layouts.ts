import { InputError } from '../../input-error.js';
import type { Corner } from '../../spline/trim/outline.js';

/** Heights over a grid, in the file's units. */
export interface SenderGrid {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
  /** `rows[j][i]` is at `xs[i]`, `ys[j]`. */
  readonly rows: readonly (readonly number[])[];
}

/** What a file holds besides its heights: the settings with which the sender would probe it again. */
interface Probing {
  readonly zero: Corner;
  readonly bottom: number;
  readonly top: number;
  readonly feed: number;
}

/** A sender's file, and what its loading code makes of it. */
export interface Layout {
  readonly name: string;
  readonly extension: string;
  /** Its numbers are in the units that the sender is set to. Otherwise they are millimetres. */
  readonly takesInches?: boolean;
  readonly isBicubic?: boolean;
  /** One step serves both axes, and the last cell of each is narrower. */
  readonly hasOneStep?: boolean;
  /** Of a height in millimetres. */
  readonly decimals: number;
  readonly mostNodes: number;
  readonly mostInRow: number;
  /** What the operator must know to use it. */
  readonly caveat?: string;
  text(grid: SenderGrid, probing: Probing): string;
}

/** With no exponent, which not every sender reads. */
export const plain = (value: number, decimals = 6): string =>
  (Number(value.toFixed(decimals)) + 0).toFixed(decimals).replace(/\.?0+$/, '');

const joined = (values: readonly number[], separator: string): string =>
  values.map((value) => plain(value)).join(separator);
const lastOf = (values: readonly number[]): number => values[values.length - 1];

/** For formats with no limit of their own. Senders draw every node, and a finer map would only slow them. */
const USUAL = { decimals: 4, mostNodes: 40_000, mostInRow: 1000 };
/** Candle cuts moves into straight pieces. With this many to a cell, they add a sixteenth of a bilinear map's error. */
const CANDLE_PIECES = 4;

/** @param reach The largest number that its fields for the border hold. It would clip a larger one without a word. */
const candle = (name: string, isVersion3: boolean, reach: number): Layout => ({
  ...USUAL,
  name,
  extension: '.map',
  isBicubic: true,
  text({ xs, ys, rows }, { zero, bottom, top, feed }) {
    const border = [xs[0], ys[0], lastOf(xs) - xs[0], lastOf(ys) - ys[0]];
    if (border.some((value) => Math.abs(value) > reach))
      throw new InputError(`${name} takes no map that is over ${reach} mm wide, or starts that far from X0 Y0.`);
    const pieces = [xs, ys].map(({ length }) => Math.min(USUAL.mostInRow, CANDLE_PIECES * (length - 1) + 1));
    const size = [xs.length, ys.length, bottom, top];
    const head = isVersion3 ? [border, zero, [...size, feed]] : [border, size];
    const lines = [...head, [0, ...pieces], ...rows].map((values) => `${joined(values, ';')}\r\n`);
    return (isVersion3 ? 'candle map v3\r\n' : '') + lines.join('');
  },
});

const bcnc: Layout = {
  ...USUAL,
  name: 'bCNC',
  extension: '.probe',
  takesInches: true,
  text({ xs, ys, rows }, { bottom, top, feed }) {
    const line = (values: readonly number[]): string => `${joined(values, ' ')}\n`;
    const head = [...[xs, ys].map((side) => [side[0], lastOf(side), side.length]), [bottom, top, feed]];
    const body = rows.map((row, j) => `${row.map((z, i) => line([xs[i], ys[j], z])).join('')}\n`);
    return `${head.map(line).join('')}\n\n${body.join('')}`;
  },
};

const opencncpilot: Layout = {
  ...USUAL,
  name: 'OpenCNCPilot',
  extension: '.hmap',
  text({ xs, ys, rows }) {
    const head = { MinX: xs[0], MinY: ys[0], MaxX: lastOf(xs), MaxY: lastOf(ys), SizeX: xs.length, SizeY: ys.length };
    const attributes = Object.entries(head).map(([key, value]) => `${key}="${plain(value)}"`);
    // Its reader steps over what follows a point, so each needs a line of its own.
    const points = xs.flatMap((_, i) => rows.map((row, j) => `  <point X="${i}" Y="${j}">${plain(row[i])}</point>\n`));
    return `<?xml version="1.0" encoding="utf-8"?>\n<heightmap ${attributes.join(' ')}>\n${points.join('')}</heightmap>\n`;
  },
};

const ugs: Layout = {
  ...USUAL,
  name: 'UGS',
  extension: '.xyz',
  takesInches: true,
  hasOneStep: true,
  // It searches the whole file for each node.
  mostNodes: 10_000,
  caveat: 'Set its "Z surface" and its probe offset to 0.',
  text: ({ xs, ys, rows }) => xs.flatMap((x, i) => ys.map((y, j) => `${joined([x, y, rows[j][i]], ' ')}\n`)).join(''),
};

/** The firmware's buffer for a row has eight characters for each of 41 nodes. */
const DUET_ROW = 328;

const duet: Layout = {
  name: 'Duet',
  extension: '.csv',
  decimals: 3,
  // What every board holds.
  mostNodes: 441,
  mostInRow: 41,
  caveat:
    'It reads a map in machine coordinates, so the surface must have been measured with no work offset in X or Y.',
  text({ xs, ys, rows }) {
    const spacings = [xs, ys].map((side) => (lastOf(side) - side[0]) / (side.length - 1));
    const grid = joined([xs[0], lastOf(xs), ys[0], lastOf(ys), -1, ...spacings, xs.length, ys.length], ',');
    // A bare 0 would mean a node that was not probed.
    const lines = rows.map((row) => row.map((z) => (z + 0).toFixed(3)).join());
    if (lines.some(({ length }) => length > DUET_ROW))
      throw new InputError('The heights have too many digits for Duet. Bring them near 0 with --zero.');
    const labels = 'axis0,axis1,min0,max0,min1,max1,radius,spacing0,spacing1,num0,num1';
    return ['RepRapFirmware height map file v2 written by surfloop', labels, `X,Y,${grid}`, ...lines, ''].join('\n');
  },
};

export const LAYOUTS = {
  candle: candle('Candle', true, 9999),
  candle1: candle('Candle 1', false, 999),
  bcnc,
  opencncpilot,
  ugs,
  duet,
};

export type Sender = keyof typeof LAYOUTS;
