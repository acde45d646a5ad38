import { InputError } from '../input-error.js';
import type { ByteSource } from './byte-source.js';
import type { Units } from './units.js';

export interface ReadOptions {
  /** For tables: the x, y and z columns, by name or by number from 1. */
  readonly columns?: readonly string[];
  /** For tables: the decimal mark. */
  readonly decimal?: '.' | ',';
  /** For a grid of heights that has no axes: the distance between its columns and between its rows. */
  readonly pitch?: number | readonly [x: number, y: number];
  /** For a file with several meshes or channels: the name of the one to read. */
  readonly channel?: string;
  /** For a curve: how many coordinates a table is to give. With 2, z is 0. */
  readonly dimensions?: 2 | 3;
  /** For ROS recordings: the topic of the clouds, and the frame that TF is to bring them into. */
  readonly topic?: string;
  readonly frame?: string;
  /** For tables whose first column is no coordinate: gets that field of each point, before the point's batch is yielded. */
  readonly onLabel?: (label: string) => void;
  /** For meshes: gets each triangle, as the numbers of its vertices from 0. They count the skipped ones too. */
  readonly onTriangle?: (a: number, b: number, c: number) => void;
}

export interface ReaderOptions extends ReadOptions {
  /** From a caller that keeps all the points: gives the memory where the next so many numbers would go. */
  readonly room?: (length: number) => Float64Array;
}

/** What a reader learns about a file besides its points. */
export interface CloudNotes {
  /** Rows or records that held no usable point. */
  skipped: number;
  /** Where the first of those was. */
  firstSkipped?: string;
  /** Those of the skipped that were a sensor's marker for no return, and those that the file flags as withheld. */
  noReturns?: number;
  withheld?: number;
  /** What the file was taken for, and which of its numbers for the points. */
  format?: string;
  /** If the file states them. */
  units?: Units;
  /** For a ROS recording: the topic that was read, and the frame that its points are in. */
  topic?: string;
  frame?: string;
  /** The points of its clouds that had no transform. */
  dropped?: number;
  /** Sentences on what was lost or is in doubt. */
  warnings?: string[];
}

/** Yields a file's finite points as batches of x, y, z. */
export type CloudReader = (
  source: ByteSource,
  notes: CloudNotes,
  options: ReaderOptions,
) => Iterable<Float64Array> | AsyncIterable<Float64Array>;

export const BATCH_POINTS = 1 << 14;

/** Some programs write the largest float, 3.4e38, where they have no value. */
export const isUsable = (x: number, y: number, z: number): boolean => Math.abs(x) + Math.abs(y) + Math.abs(z) < 1e30;

export function countSkipped(notes: CloudNotes, place: string, record: number): void {
  notes.skipped++;
  notes.firstSkipped ??= `${place} ${record}`;
}

export function countNoReturn(notes: CloudNotes, place: string, record: number): void {
  countSkipped(notes, place, record);
  notes.noReturns = (notes.noReturns ?? 0) + 1;
}

export function addWarning(notes: CloudNotes, sentence: string): void {
  if (!notes.warnings?.includes(sentence)) (notes.warnings ??= []).push(sentence);
}

/** Multiplies each axis by its factor, in place. */
export function scaleAxes(points: Float64Array, factors: readonly number[]): Float64Array {
  factors.forEach((factor, axis) => {
    if (factor !== 1) for (let at = axis; at < points.length; at += 3) points[at] *= factor;
  });
  return points;
}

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
    if (!isUsable(x, y, z)) {
      countSkipped(this.notes, this.place, record);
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

/** Closes the gaps that points with no finite coordinates leave. `first` is the number of the batch's first record. */
export function finiteOnly(points: Float64Array, notes: CloudNotes, place: string, first: number): Float64Array {
  let length = 0;
  for (let at = 0; at < points.length; at += 3) {
    if (isUsable(points[at], points[at + 1], points[at + 2])) {
      for (let axis = 0; length < at && axis < 3; axis++) points[length + axis] = points[at + axis];
      length += 3;
    } else countSkipped(notes, place, first + at / 3);
  }
  return points.subarray(0, length);
}

/** Hands a polygon over as a fan of triangles. */
export function fan(corners: readonly number[], { onTriangle }: ReadOptions): void {
  for (let k = 2; k < corners.length; k++) onTriangle?.(corners[0], corners[k - 1], corners[k]);
}

/** Throws unless each of the corners that `onTriangle` gave is one of so many vertices. */
export function checkCorners(path: string, corners: readonly number[], vertices: number): void {
  const bad = corners.findIndex((corner) => !(Number.isInteger(corner) && corner >= 0 && corner < vertices));
  if (bad >= 0)
    throw new InputError(`${path}: triangle ${Math.floor(bad / 3) + 1} uses a vertex that the file does not have.`);
}

/** How a file was read, in one line. */
export function describeReading(notes: CloudNotes): string {
  const { format = 'points', units, skipped } = notes;
  const stated = units ? `in ${units === 'in' ? 'inches' : units}` : 'no units stated';
  return `as ${format}; ${stated}${skipped > 0 ? `; left out ${describeSkipped(notes)}` : ''}`;
}

/** Such as "30 with no return, 2 withheld". */
export function describeSkipped({ skipped, noReturns = 0, withheld = 0 }: CloudNotes): string {
  const kinds = { 'with no return': noReturns, withheld, 'with no value': skipped - noReturns - withheld };
  return Object.entries(kinds)
    .flatMap(([kind, count]) => (count > 0 ? `${count} ${kind}` : []))
    .join(', ');
}

export function warnOfSkipped(
  log: { warn(message: string): void },
  path: string,
  { skipped, firstSkipped = '', warnings = [] }: CloudNotes,
): void {
  if (skipped > 0) log.warn(`${path}: skipped ${skipped} with no usable point, starting at ${firstSkipped}.`);
  for (const warning of warnings) log.warn(`${path}: ${warning}`);
}
