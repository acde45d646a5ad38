import { endianness } from 'node:os';
import { InputError } from '../../input-error.js';
import { partsFor, rangeOf, shareOut, type Task } from '../../linalg/shared-work.js';
import { readAt, type ByteSource, type OpenFile } from '../byte-source.js';
import { BATCH_POINTS, finiteOnly, isUsable, type CloudNotes, type ReaderOptions } from '../cloud-reader.js';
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
const IS_LITTLE = endianness() === 'LE';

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

function decode(block: Uint8Array, { size, little, columns }: RecordLayout, points: Float64Array): Float64Array {
  const isPlain = (type: Scalar): boolean =>
    size === 3 * type.size &&
    columns.every((column, axis) => column.type === type && column.offset === axis * type.size);
  if (little && IS_LITTLE && isPlain(SCALARS.float32) && block.byteOffset % 4 === 0)
    points.set(new Float32Array(block.buffer, block.byteOffset, points.length));
  else columns.forEach((column, axis) => readColumn(viewOf(block), column, size, little, points, axis));
  return points;
}

/**
 * The usual case, and the one that has to be fast: binary records that are all of one size.
 * @param room With it, threads may read the records straight into the caller's memory. The source then does not move on.
 */
export function* fixedRecords(
  source: ByteSource,
  layout: RecordLayout,
  notes: CloudNotes,
  room?: ReaderOptions['room'],
): Generator<Float64Array> {
  const { name, size, count } = layout;
  if (room && partsFor(count) > 1 && source.position + size * count <= (source.size ?? 0)) {
    const [points, { path, descriptor, position }] = [room(3 * count), source];
    const types = Object.values<Scalar>(SCALARS);
    const columns = layout.columns.map(({ type, offset }) => ({ type: types.indexOf(type), offset }));
    const input = { path, descriptor, position, points, layout: { ...layout, columns } };
    const isClean = shareOut(READ_RECORDS, input, partsFor(count)).every(Boolean);
    for (let first = 0; first < count; first += BATCH_POINTS) {
      const batch = points.subarray(3 * first, 3 * (first + BATCH_POINTS));
      yield isClean ? batch : finiteOnly(batch, notes, name, first + 1);
    }
    return;
  }
  let first = 1;
  for (const block of recordBlocks(source, layout)) {
    yield finiteOnly(decode(block, layout, new Float64Array((3 * block.length) / size)), notes, name, first);
    first += block.length / size;
  }
}

interface Records extends OpenFile {
  /** Of the first record. */
  readonly position: number;
  readonly points: Float64Array;
  /** A column's type is its place in `SCALARS`. */
  readonly layout: Omit<RecordLayout, 'columns'> & { columns: { type: number; offset: number }[] };
}

/** Each part says whether all of its points are usable. */
export const READ_RECORDS: Task<Records, boolean> = {
  name: 'read records',
  prepare({ position, points, layout: plain, ...file }) {
    const types = Object.values<Scalar>(SCALARS);
    const layout = { ...plain, columns: plain.columns.map(({ type, offset }) => ({ type: types[type], offset })) };
    const { count, size } = layout;
    const atOnce = Math.min(BATCH_POINTS, Math.ceil(BLOCK_BYTES / size));
    const bytes = new Uint8Array(atOnce * size);
    return (part, parts) => {
      let isClean = true;
      for (let [from, to] = rangeOf(count, part, parts); from < to; from += atOnce) {
        const batch = points.subarray(3 * from, 3 * Math.min(to, from + atOnce));
        const block = bytes.subarray(0, (batch.length / 3) * size);
        if (readAt(file, position + from * size, block) < block.length)
          throw new InputError(`${file.path}: the file got shorter while it was read.`);
        if (!allUsable(decode(block, layout, batch))) isClean = false;
      }
      return isClean;
    };
  },
};

function allUsable(points: Float64Array): boolean {
  for (let at = 0; at < points.length; at += 3) if (!isUsable(points[at], points[at + 1], points[at + 2])) return false;
  return true;
}
