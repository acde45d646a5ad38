import type { ByteSource } from './byte-source.js';
import type { Units } from './units.js';

export interface ReadOptions {
  /** For tables: the x, y and z columns, by name or by number from 1. */
  readonly columns?: readonly string[];
  /** For tables: the decimal mark. */
  readonly decimal?: '.' | ',';
}

/** What a reader learns about a file besides its points. */
export interface CloudNotes {
  /** Rows or records that held no usable point. */
  skipped: number;
  /** Where the first of those was. */
  firstSkipped?: string;
  /** If the file states them. */
  units?: Units;
}

/** Yields a file's finite points as batches of x, y, z. */
export type CloudReader = (
  source: ByteSource,
  notes: CloudNotes,
  options: ReadOptions,
) => Iterable<Float64Array> | AsyncIterable<Float64Array>;

export const BATCH_POINTS = 1 << 14;

/** Fills batches with finite points, and counts the others. */
export class Batcher {
  private batch = new Float64Array(3 * BATCH_POINTS);
  private length = 0;

  /** @param place What the file's records are called, such as "line". */
  constructor(
    private readonly notes: CloudNotes,
    private readonly place: string,
  ) {}

  /** Returns true when the batch is full and must be flushed. */
  add(x: number, y: number, z: number, record: number): boolean {
    if (!Number.isFinite(x + y + z)) {
      this.notes.skipped++;
      this.notes.firstSkipped ??= `${this.place} ${record}`;
      return false;
    }
    this.batch[this.length++] = x;
    this.batch[this.length++] = y;
    this.batch[this.length++] = z;
    return this.length === this.batch.length;
  }

  flush(): Float64Array {
    const full = this.batch.subarray(0, this.length);
    this.batch = new Float64Array(3 * BATCH_POINTS);
    this.length = 0;
    return full;
  }
}
