import type { Vec3 } from '../../linalg/vector.js';
import { ByteSource } from '../byte-source.js';
import { readerFor } from './choose-reader.js';
import { addWarning, describeSkipped, type CloudNotes, type ReaderOptions, type ReadOptions } from '../cloud-reader.js';
import { bytesIn, PointStore } from './point-store.js';

export interface Cloud extends Readonly<CloudNotes> {
  /** x, y, z of each point, as the file has them. */
  readonly points: Float64Array;
}

export interface CloudSummary extends Readonly<CloudNotes> {
  readonly points: number;
  readonly min: Vec3;
  readonly max: Vec3;
}

/** A file's points in batches, without holding them all. `notes` fills up as it is read. */
export async function* streamCloud(
  path: string,
  notes: CloudNotes,
  options: ReaderOptions = {},
): AsyncGenerator<Float64Array> {
  const source = new ByteSource(path);
  try {
    let empty = true;
    for await (const batch of (await readerFor(source, notes))(source, notes, options)) {
      if (batch.length === 0) continue;
      empty = false;
      yield batch;
    }
    if (empty)
      throw source.error(
        `the file holds no usable points${notes.skipped > 0 ? `, only ${describeSkipped(notes)}` : ''}.`,
      );
    if (options.pitch !== undefined && !notes.format?.includes('at a pitch'))
      addWarning(notes, 'it says where its points lie, so the pitch was not used.');
  } finally {
    source.close();
  }
}

export async function readCloud(path: string, options?: ReadOptions): Promise<Cloud> {
  const notes: CloudNotes = { skipped: 0 };
  const store = new PointStore(bytesIn([path]));
  for await (const batch of streamCloud(path, notes, { ...options, room: (length) => store.room(length) }))
    store.add(batch);
  return { ...notes, points: store.points };
}

export async function summarizeCloud(path: string, options?: ReadOptions): Promise<CloudSummary> {
  const notes: CloudNotes = { skipped: 0 };
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  let points = 0;
  for await (const batch of streamCloud(path, notes, options)) {
    points += batch.length / 3;
    for (let axis = 0; axis < 3; axis++) [min[axis], max[axis]] = rangeAlong(batch, axis, min[axis], max[axis]);
  }
  return { points, min, max, ...notes };
}

function rangeAlong(points: Float64Array, axis: number, low: number, high: number): [low: number, high: number] {
  for (let at = axis; at < points.length; at += 3) {
    if (points[at] < low) low = points[at];
    if (points[at] > high) high = points[at];
  }
  return [low, high];
}
