import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { causeOf } from '../file-error.js';
import { OutputError } from '../write-whole.js';

/** The count has a fixed width, so that it can be brought up to date in place. */
const header = (points: number): string =>
  `ply\nformat binary_little_endian 1.0\nelement vertex ${String(points).padEnd(15)}\n` +
  'property double x\nproperty double y\nproperty double z\nend_header\n';

/** Appends points to a PLY file that is whole after every batch. A slow disk slows the scan, and loses nothing. */
export class PointRecorder {
  private descriptor?: number;
  private points = 0;

  constructor(private readonly path: string) {}

  add(batch: Float32Array | Float64Array): void {
    const doubles = batch instanceof Float64Array ? batch : new Float64Array(batch);
    try {
      if (this.descriptor === undefined) writeFileSync((this.descriptor = openSync(this.path, 'w')), header(0));
      writeFileSync(this.descriptor, doubles);
      writeSync(this.descriptor, header((this.points += batch.length / 3)), 0);
    } catch (error) {
      throw new OutputError(`Cannot write ${this.path}: ${causeOf(error)}.`);
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }
}
