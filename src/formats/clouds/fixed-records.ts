import type { ByteSource } from '../byte-source.js';
import { BATCH_POINTS, finiteOnly, type CloudNotes } from '../cloud-reader.js';
import { SCALARS, viewOf, type Scalar } from './scalars.js';

export interface Column {
  readonly type: Scalar;
  /** In bytes, from the start of a record. */
  readonly offset: number;
}

export interface RecordLayout {
  /** What the format calls a record. */
  readonly name: string;
  readonly count: number;
  readonly size: number;
  readonly little: boolean;
  /** x, y and z. */
  readonly columns: readonly Column[];
}

const BLOCK_BYTES = 1 << 19;

/** Fills one axis of `points` from values that lie `step` bytes apart. */
export function readColumn(
  view: DataView,
  { type, offset }: Column,
  step: number,
  little: boolean,
  points: Float64Array,
  axis: number,
): void {
  let at = offset;
  // The two common types have loops of their own, which are several times faster than a call for each value.
  if (type === SCALARS.float32)
    for (let k = axis; k < points.length; k += 3, at += step) points[k] = view.getFloat32(at, little);
  else if (type === SCALARS.float64)
    for (let k = axis; k < points.length; k += 3, at += step) points[k] = view.getFloat64(at, little);
  else for (let k = axis; k < points.length; k += 3, at += step) points[k] = type.read(view, at, little);
}

/** Whole records, at most a batch of them at a time. A block is valid until the next is asked for. */
export function* recordBlocks(
  source: ByteSource,
  { name, count, size }: Pick<RecordLayout, 'name' | 'count' | 'size'>,
): Generator<Uint8Array> {
  for (let index = 0, taken; index < count; index += taken) {
    taken = Math.min(count - index, BATCH_POINTS, Math.ceil(BLOCK_BYTES / size));
    const missing = index + Math.floor(source.peek(size * taken).length / size) + 1;
    yield source.takeExactly(size * taken, `${name} ${missing} of ${count}`);
  }
}

/** The usual case, and the one that has to be fast: binary records that are all of one size. */
export function* fixedRecords(source: ByteSource, layout: RecordLayout, notes: CloudNotes): Generator<Float64Array> {
  const { name, size, little, columns } = layout;
  let first = 1;
  for (const block of recordBlocks(source, layout)) {
    const points = new Float64Array((3 * block.length) / size);
    columns.forEach((column, axis) => readColumn(viewOf(block), column, size, little, points, axis));
    yield finiteOnly(points, notes, name, first);
    first += points.length / 3;
  }
}
