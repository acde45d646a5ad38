import type { Batch } from '../../drivers/device.js';
import { spansOf, type Look } from '../plan/views/footprint.js';

/** At least half this many of a view's points are kept, to learn its size from. */
const SAMPLE = 1 << 14;

/** What a scanner has sent since it was asked to look at a place. */
export class Answer {
  batches = 0;
  /** By `performance.now`. */
  lastAt = -Infinity;
  private readonly places = new Float64Array(2 * SAMPLE);
  private kept = 0;
  /** One point in this many is kept, and the next is this far into the next batch. */
  private stride = 1;
  private skip = 0;

  constructor(private readonly at: Look['at']) {}

  get look(): Look {
    return { at: this.at, isAnswered: this.batches > 0, spans: spansOf(this.places.subarray(0, 2 * this.kept)) };
  }

  add(points: Batch): void {
    const { places } = this;
    let at = 3 * this.skip;
    for (; at < points.length; at += 3 * this.stride) {
      if (this.kept === SAMPLE) this.thin();
      if (!Number.isFinite(points[at] + points[at + 1])) continue;
      places[2 * this.kept] = points[at];
      places[2 * this.kept++ + 1] = points[at + 1];
    }
    this.skip = (at - points.length) / 3;
    this.batches++;
    this.lastAt = performance.now();
  }

  private thin(): void {
    this.kept /= 2;
    for (let k = 1; k < this.kept; k++) this.places.copyWithin(2 * k, 4 * k, 4 * k + 2);
    // An odd stride does not fall in step with a camera's rows, which would leave out its first and last columns.
    this.stride = 2 * this.stride + 1;
  }
}
