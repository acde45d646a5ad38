import type { ByteSource } from '../byte-source.js';
import { Batcher, countSkipped, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { excerpt } from '../file-error.js';
import { readTable } from '../tables/table.js';
import { peekText, wholeText } from '../text.js';
import { axisBetween, checkGrid, gridPoints, MAP_MEGABYTES, numberOf, rowOfHeights } from './read-grid.js';
import type { GridAxis } from './read-grid.js';

interface Row {
  readonly line: number;
  readonly words: readonly string[];
}

/** The lines that hold anything, cut at `delimiter`. */
const rowsOf = (text: string, delimiter: string | RegExp): Row[] =>
  text
    .split(/\r\n?|\n/)
    .map((line, k) => ({
      line: k + 1,
      words: line
        .trim()
        .split(delimiter)
        .map((word) => word.trim().replace(/^"(.*)"$/, '$1')),
    }))
    .filter(({ words }) => words.some((word) => word !== ''));

const numbersOf = (row: Row | undefined): number[] => row?.words.filter((word) => word !== '').map(numberOf) ?? [];

/** Candle's `.map`. Since version 10.10 it has a title, and a line for the point that was probed as zero. */
export function readCandle(source: ByteSource, notes: CloudNotes): Iterable<Float64Array> {
  const rows = rowsOf(wholeText(source, MAP_MEGABYTES), ';');
  if (/^candle/i.test(rows[0].words[0])) rows.shift();
  const [left, bottom, width, height] = numbersOf(rows.shift());
  if (numbersOf(rows.at(0)).length === 2) rows.shift();
  const [columns, lines] = numbersOf(rows.shift());
  const [x, y] = [axisBetween(left, left + width, columns), axisBetween(bottom, bottom + height, lines)];
  const grid = { name: 'a Candle map', x, y };
  checkGrid(source, grid);
  notes.units = 'mm';
  const heights = rows.slice(1).flatMap(({ words, line }) => rowOfHeights(source, words, columns, line));
  return gridPoints(source, notes, grid, heights);
}

/** RepRapFirmware's `heightmap.csv`, with the labels of any version. A bare 0 is a node that was not probed. */
export function readDuet(source: ByteSource, notes: CloudNotes): Iterable<Float64Array> {
  const text = wholeText(source, MAP_MEGABYTES);
  const all = rowsOf(text, /radius"?\s*([,;\t|])/i.exec(text)?.[1] ?? ',');
  const [labels, values, ...rows] = all.slice(1 + all.findIndex(({ words }) => /RepRapFirmware/i.test(words.join())));
  const stated = (...names: string[]): string | undefined =>
    rows.length > 0 ? values.words[labels.words.findIndex((label) => names.includes(label.toLowerCase()))] : undefined;
  const [x, y] = ['x', 'y'].map((letter, k): GridAxis => ({
    start: numberOf(stated(`${letter}min`, `min${k}`)),
    step: numberOf(stated(`${letter}spacing`, `spacing${k}`, 'spacing')),
    count: numberOf(stated(`${letter}num`, `num${k}`)),
  }));
  const name = 'a Duet height map';
  checkGrid(source, { name, x, y });
  notes.units = 'mm';
  const heights = rows.flatMap(({ words, line }) =>
    rowOfHeights(source, words, x.count, line).map((height, k) => (words[k] === '0' ? NaN : height)),
  );
  const isTurned = stated('axis0')?.toUpperCase() === 'Y' || stated('axis1')?.toUpperCase() === 'X';
  if (!isTurned || heights.length !== x.count * y.count) return gridPoints(source, notes, { name, x, y }, heights);
  const turned = heights.map((_, node) => heights[(node % y.count) * x.count + Math.floor(node / y.count)]);
  return gridPoints(source, notes, { name, x: y, y: x }, turned);
}

/** Three lines of three numbers are bCNC's header if they describe a grid, and the lines after them lie on it. */
function isBcnc(text: string, isNamed: boolean): boolean {
  const [across, down, , ...nodes] = rowsOf(text, /\s+/).map(numbersOf);
  const isAxis = ([start, end, count]: number[]): boolean => start < end && Number.isInteger(count) && count > 1;
  if (![across, down].every(isAxis)) return false;
  const isOn = (value: number, [start, end, count]: number[]): boolean => {
    const k = ((value - start) / (end - start)) * (count - 1);
    return Math.abs(k - Math.max(0, Math.min(count - 1, Math.round(k)))) <= 0.1;
  };
  const onGrid = nodes.filter(([x, y]) => isOn(x, across) && isOn(y, down)).length;
  const hasGap = /^\s*(\S.*(\r\n|\r(?!\n)|\n)){3}[ \t]*[\r\n]/.test(text);
  return (isNamed && hasGap) || (nodes.length >= 4 && onGrid >= 0.9 * nodes.length);
}

/** bCNC's `.probe`. CNCjs gives that name to plain rows of x y z, so what has no such header is read as a table. */
export function* readBcnc(source: ByteSource, notes: CloudNotes, options: ReadOptions): Generator<Float64Array> {
  if (!isBcnc(peekText(source), /\.probe$/i.test(source.path))) {
    yield* readTable(source, notes, options);
    return;
  }
  const [across, down, , ...nodes] = rowsOf(wholeText(source, MAP_MEGABYTES), /\s+/);
  const [columns, rows] = [across, down].map((row) => numbersOf(row)[2]);
  notes.format = `a bCNC map, ${columns} x ${rows} heights`;
  const batcher = new Batcher(notes, 'line');
  for (const node of nodes) {
    const [x, y, z, ...more] = numbersOf(node);
    if (more.length > 0) throw source.error(`line ${node.line} is not a node: ${excerpt(node.words.join(' '))}.`);
    if (batcher.add(x, y, z, node.line)) yield batcher.flush();
  }
  if (nodes.length < columns * rows) {
    countSkipped(notes, 'node', nodes.length + 1);
    notes.skipped += columns * rows - nodes.length - 1;
  }
  yield batcher.flush();
}
