import { statSync } from 'node:fs';
import { InputError } from '../../input-error.js';
import { sharedArray } from '../../linalg/shared-work.js';

/** A point in a file seldom takes fewer bytes than three floats do. */
const BYTES_PER_POINT = 12;
export const MAX_POINTS = 200_000_000;

export function bytesIn(paths: readonly string[]): number {
  try {
    return paths.reduce((sum, path) => sum + statSync(path).size, 0);
  } catch {
    // Opening the file will say what is wrong with it.
    return 0;
  }
}

/** Collects batches in one array. It is sized from the files' real length, and the pages that stay empty cost nothing. */
export class PointStore {
  private array: Float64Array;
  private length = 0;

  constructor(bytes = 0) {
    this.array = sharedArray(Float64Array, 3 * Math.min(MAX_POINTS / 4, Math.ceil(bytes / BYTES_PER_POINT)));
  }

  get points(): Float64Array {
    return this.array.subarray(0, this.length);
  }

  /** The next `length` numbers, for a reader to fill. Batches that are then added from there need not be copied. */
  room(length: number): Float64Array {
    const { points } = this;
    const end = points.length + length;
    if (end > 3 * MAX_POINTS) {
      throw new InputError(
        'There are over 200 million points. Thin them with --voxel, or stream them through the replay driver.',
      );
    }
    if (end > this.array.length)
      (this.array = sharedArray(Float64Array, Math.min(3 * MAX_POINTS, 4 * end))).set(points);
    return this.array.subarray(points.length, end);
  }

  add(batch: Float64Array): void {
    const room = this.room(batch.length);
    if (batch.buffer !== room.buffer || batch.byteOffset !== room.byteOffset) room.set(batch);
    this.length += batch.length;
  }
}
