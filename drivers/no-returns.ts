import { concatWith, defer, map, pipe, type MonoTypeOperatorFunction } from 'rxjs';
import type { Batch } from './device.js';

/** Some sensors send the largest float, 3.4e38, where they have no value. */
export const LARGEST = 1e30;

/**
 * Looking at every point costs 3 ns, a tenth of the ingest time. So once a live stream has sent this many points and no marker,
 * its large batches are only skimmed, until one is found. The few lone markers before that are cropped, or are strays.
 */
export const SKIM = { after: 1_000_000, smallest: 1000, stride: 31 };

/** What Keyence's programs write for z where a ray had no return: in text, and in metres on a ROS topic. */
export const USUAL_MARKERS = { text: [-99999.9999], ros: [-0.999999, -0.999997] };

/**
 * Takes out and counts what a sensor sends in place of a point where a ray had no return: a z that is not finite,
 * exactly 0 0 0, or a z that is one of its markers. It works in the sensor's own frame, since a placement disguises them.
 */
export class NoReturns {
  count = 0;
  private origins = 0;
  private sifted = 0;
  private batches = 0;
  /** As floats, which is how most sensors send them. */
  private readonly markers: readonly number[];
  /** No z above this rounds to a marker. */
  private readonly highest: number;

  constructor(markers: readonly number[] = []) {
    this.markers = markers.map(Math.fround);
    this.highest = Math.max(-LARGEST, ...markers.map((marker) => marker + 1e-6 * Math.abs(marker)));
  }

  /** The batch itself if all its points are real, and otherwise a copy of those that are. */
  strip<Points extends Batch>(points: Points): Points {
    let length = this.nextMarker(points, 0);
    if (length === points.length) return points;
    const kept = points.slice();
    for (let at = length; at < points.length;) {
      this.count++;
      if (points[at] === 0 && points[at + 1] === 0 && points[at + 2] === 0) this.origins++;
      const end = this.nextMarker(points, (at += 3));
      while (at < end) kept[length++] = points[at++];
    }
    return kept.subarray(0, length) as Points;
  }

  /** For the end of a scan: a 0 0 0 that came only once was a real point, and is handed back. */
  loneOrigin(): Float64Array[] {
    if (this.origins !== 1) return [];
    [this.count, this.origins] = [this.count - 1, 0];
    return [new Float64Array(3)];
  }

  /** @param isMoving Whether the frame's origin moves over the part, and so is the sensor and never a point. */
  sift(isMoving: boolean): MonoTypeOperatorFunction<Batch> {
    return pipe(
      map((points) => (this.seemsClean(points) ? points : this.strip(points))),
      concatWith(defer(() => (isMoving ? [] : this.loneOrigin()))),
    );
  }

  private seemsClean(points: Batch): boolean {
    const isTrusted = this.sifted >= SKIM.after && this.count === 0 && points.length >= 3 * SKIM.smallest;
    this.sifted += points.length / 3;
    // Each batch starts elsewhere, so that a dead column of a camera is met.
    const from = 3 * (this.batches++ % SKIM.stride);
    return isTrusted && nextSuspect(points, from, this.highest, 3 * SKIM.stride) === points.length;
  }

  private nextMarker(points: Batch, from: number): number {
    for (let at = from; (at = nextSuspect(points, at, this.highest, 3)) < points.length; at += 3) {
      const x = points[at];
      const y = points[at + 1];
      const z = points[at + 2];
      if (!(Math.abs(x + y + z) < LARGEST) || (x === 0 && y === 0 && z === 0)) return at;
      if (this.markers.includes(Math.fround(z))) return at;
    }
    return points.length;
  }
}

/** For speed, it looks at z alone. A bad x or y is left to the region's crop. */
function nextSuspect(points: Batch, from: number, highest: number, step: number): number {
  const { length } = points;
  for (let at = from + 2; at < length; at += step) {
    const z = points[at];
    if (!(z > highest && z < LARGEST) || z === 0) return at - 2;
  }
  return length;
}
