import type { ByteSource } from '../byte-source.js';
import { Batcher, scaleAxes, type CloudNotes, type ReadOptions } from '../cloud-reader.js';
import { MAX_POINTS } from '../clouds/point-store.js';
import { excerpt } from '../file-error.js';
import { withoutMarkers } from '../markers.js';
import { textNumber } from '../tables/table-numbers.js';

/** The largest file that a sender or a printer is taken to save. */
export const MAP_MEGABYTES = 32;

/** One side of an even grid. */
export interface GridAxis {
  readonly count: number;
  readonly start: number;
  readonly step: number;
}

export interface Grid {
  /** What the file is, such as "a Surfer grid". */
  readonly name: string;
  readonly x: GridAxis;
  readonly y: GridAxis;
  /** Brings a height into the units of x and y. */
  readonly zFactor?: number;
}

export const axisBetween = (start: number, end: number, count: number): GridAxis => ({
  count,
  start,
  step: count === 1 ? 1 : (end - start) / (count - 1),
});

/** Fifteen digits drop the noise of rounding, so that a node lies at 0.3 and not at 0.30000000000000004. */
export const nodeAt = ({ start, step }: Omit<GridAxis, 'count'>, k: number): number =>
  Number((start + k * step).toPrecision(15));

export function checkGrid(source: ByteSource, { name, x, y, zFactor = 1 }: Grid): void {
  if (![x, y].every(({ count }) => Number.isInteger(count) && count > 0))
    throw source.error(`the header of ${name} must give whole counts of columns and rows, and this one does not.`);
  if (x.count * y.count > MAX_POINTS || Math.max(x.count, y.count) > 1e6)
    throw source.error(
      `the header claims ${x.count} x ${y.count} heights. A grid may have 200 million, and a million on a side.`,
    );
  if (![x, y].every(({ start, step }) => Number.isFinite(start + step) && step !== 0) || !(Math.abs(zFactor) > 0))
    throw source.error(`the header of ${name} must give its extent and scale, and this one does not.`);
}

/** The points of a grid, from its heights row by row. NaN stands for a node that was not measured. */
export function* gridPoints(
  source: ByteSource,
  notes: CloudNotes,
  grid: Grid,
  heights: Iterable<number>,
): Generator<Float64Array> {
  checkGrid(source, grid);
  const { name, x, y, zFactor = 1 } = grid;
  notes.format = `${name}, ${x.count} x ${y.count} heights`;
  function* nodes(): Generator<Float64Array> {
    const [batcher, total] = [new Batcher(notes, 'node'), x.count * y.count];
    const across = Float64Array.from({ length: x.count }, (_, k) => nodeAt(x, k));
    let [node, down] = [0, 0];
    for (const z of heights) {
      if (node === total) throw source.error(`there are more heights than the ${x.count} x ${y.count} of its header.`);
      const column = node % x.count;
      if (column === 0) down = nodeAt(y, node / x.count);
      if (batcher.add(across[column], down, z, ++node)) yield batcher.flush();
    }
    if (node < total)
      throw source.error(
        `the file ends after ${node} of its header's ${x.count} x ${y.count} heights. It is cut short.`,
      );
    yield batcher.flush();
  }
  for (const batch of withoutMarkers(nodes(), notes)) yield scaleAxes(batch, [1, 1, zFactor]);
}

/** A height in a map's text. It is NaN where the word is empty or says that there is none. */
export function heightOf(source: ByteSource, word: string, line: number): number {
  const height = /^(|bad|[.=]+)$/i.test(word) ? NaN : textNumber(word);
  if (height === undefined) throw source.error(`line ${line} has ${excerpt(word)} in place of a height.`);
  return height;
}

/** The same for a row that must be `count` long. */
export function rowOfHeights(source: ByteSource, words: readonly string[], count: number, line: number): number[] {
  if (words.length < count || words.slice(count).some((word) => word !== ''))
    throw source.error(`line ${line} has ${words.length} heights, where the grid has ${count} columns.`);
  return words.slice(0, count).map((word) => heightOf(source, word, line));
}

export const numberOf = (word: string | undefined): number => textNumber(word?.trim()) ?? NaN;

export const pitchOf = ({ pitch }: ReadOptions): readonly [x: number, y: number] | undefined =>
  typeof pitch === 'number' ? [pitch, pitch] : pitch;

export const ASK_FOR_PITCH = 'Give the distance between its nodes with --pitch, such as --pitch 10 or --pitch 10,15.';

/** The entry that `channel` names, or else the one named `usual`, or the only one. */
export function chooseChannel<Entry extends { readonly name: string }>(
  source: ByteSource,
  entries: readonly Entry[],
  { channel }: ReadOptions,
  usual?: RegExp,
): Entry {
  const wanted = channel?.toLowerCase();
  const named = entries.filter(({ name }) => (wanted ? name.toLowerCase() === wanted : usual?.test(name)));
  const chosen = named.length === 1 ? named[0] : wanted ? entries[Number(wanted) - 1] : undefined;
  if (chosen) return chosen;
  if (!wanted && entries.length === 1) return entries[0];
  const names = entries.slice(0, 20).map(({ name }) => excerpt(name));
  throw source.error(`it holds ${names.join(', ')}. Choose one with --channel, by its name or its number from 1.`);
}
