import { InputError } from '../../input-error.js';
import { ByteSource } from '../byte-source.js';
import { readerFor } from './choose-reader.js';
import type { CloudNotes, ReadOptions } from '../cloud-reader.js';

export interface PointSeries extends CloudNotes {
  /** In the file's order, with two numbers each or three. */
  readonly points: number[][];
}

const MAX_POINTS = 2_000_000;

async function read(path: string, options: ReadOptions, dimensions: 2 | 3): Promise<PointSeries> {
  const source = new ByteSource(path);
  const series: PointSeries = { points: [], skipped: 0 };
  try {
    for await (const batch of (await readerFor(source, series))(source, series, { ...options, dimensions })) {
      for (let at = 0; at < batch.length; at += 3) series.points.push([...batch.subarray(at, at + dimensions)]);
      if (series.points.length > MAX_POINTS) throw source.error('a curve may have 2 million points at most.');
    }
    return series;
  } finally {
    source.close();
  }
}

/** The points of a curve. A table is read as x, y, z if nearly all of its rows allow that, and otherwise as x, y. */
export async function readSeries(path: string, options: ReadOptions = {}): Promise<PointSeries> {
  if (options.columns) return read(path, options, options.columns.length === 2 ? 2 : 3);
  const labels: string[][] = [[], []];
  const [flat, spatial] = await Promise.all(
    ([2, 3] as const).map((dimensions, k) =>
      read(path, { ...options, onLabel: (label) => labels[k].push(label) }, dimensions).catch((error: unknown) => {
        if (error instanceof InputError) return error;
        throw error;
      }),
    ),
  );
  const countOf = (series: PointSeries | Error): number => (series instanceof Error ? 0 : series.points.length);
  // A first column that only numbers the points makes a table of x and y look like one of three coordinates.
  const isNumbered =
    labels[0].length > 0 &&
    labels[1].length === 0 &&
    labels[0].every((label, k) => Number(label) === Number(labels[0][0]) + k);
  const chosen = !isNumbered && countOf(spatial) > 0.9 * countOf(flat) ? spatial : flat;
  if (chosen instanceof Error) throw chosen;
  return chosen;
}
