import { addWarning, countNoReturn, type CloudNotes } from './cloud-reader.js';

/** How many points are held back at most, while a marker cannot yet be told from a point. They take 48 MB. */
const LOOK_AHEAD = 2_000_000;

/** A probe that was zeroed on the part may come back to that place a few times, as a check. The slope is that of a warped board, and more. */
const PROBE_LOG = { visits: 3, points: 10_000, slope: 0.1 };

interface Held {
  readonly points: Float64Array;
  readonly labels?: readonly string[];
  readonly hasSuspects: boolean;
}

/**
 * Whether a height is one of those that programs write where they have none: the least 16-bit integer, or all nines, such as
 * -999, -9999.9 or -99.9999. Keyence lowers the last of several decimals to give the cause, and float32 rounds -99999.9999 up.
 */
function looksLikeMarker(z: number): boolean {
  const size = Math.abs(z);
  if (size < 99.999) return false;
  const power = 10 ** Math.ceil(Math.log10(size));
  const gap = power - size;
  if (z === -32768 || z === -(2 ** 31)) return true;
  if (power === 100) return z < 0 && gap > 0 && gap < 0.00045;
  if (z > 0 && power === 1000) return gap > 0 && gap < 0.0011;
  return gap === 0 ? power >= 1e5 : gap < 0.0045 || [1, 0.1, 0.01].some((last) => Math.abs(gap / last - 1) < 0.05);
}

/**
 * Takes out and counts what a sensor stores where it had no return. A 0 0 0 is a marker if it comes more than once, unless a probe
 * came back to it. A height that looks like a marker is one if it lies far from all other heights. The points must be as the file has them, before any
 * pose or change of units. They keep their order.
 */
export class MarkerSieve {
  private held: Held[] = [];
  private heldPoints = 0;
  private passed = 0;
  private origins = 0;
  /** The range of the heights that are beyond suspicion. */
  private low = Infinity;
  private high = -Infinity;
  private readonly markers = new Set<number>();

  /** @param onLabel Gets the label of each point that stays, before its batch is handed on. */
  constructor(
    private readonly notes: CloudNotes,
    private readonly onLabel?: (label: string) => void,
  ) {}

  /** Takes a batch, and yields those that are settled. */
  *push(points: Float64Array, labels?: readonly string[]): Generator<Float64Array> {
    this.held.push({ points, labels, hasSuspects: this.survey(points) });
    this.heldPoints += points.length / 3;
    const awaitsTwin = this.origins === 1 && this.held[0].hasSuspects;
    if ((!awaitsTwin && this.low <= this.high) || this.heldPoints >= LOOK_AHEAD) yield* this.end();
  }

  /** Yields all that is held. */
  *end(): Generator<Float64Array> {
    const { held, onLabel } = this;
    [this.held, this.heldPoints] = [[], 0];
    for (const { points, labels, hasSuspects } of held) {
      const kept = hasSuspects ? this.strip(points, labels) : points;
      if (!hasSuspects && onLabel) for (const label of labels ?? []) onLabel(label);
      this.passed += points.length / 3;
      yield kept;
    }
  }

  private survey(points: Float64Array): boolean {
    let low = Infinity;
    let high = -Infinity;
    let hasZero = false;
    for (let at = 2; at < points.length; at += 3) {
      const z = points[at];
      if (z < low) low = z;
      if (z > high) high = z;
      if (z === 0 && points[at - 1] === 0 && points[at - 2] === 0) hasZero = true;
    }
    if (!hasZero && !looksLikeMarker(low) && !looksLikeMarker(high)) {
      [this.low, this.high] = [Math.min(this.low, low), Math.max(this.high, high)];
      return false;
    }
    for (let at = 0; at < points.length; at += 3) {
      const z = points[at + 2];
      if (isOrigin(points, at)) this.origins++;
      else if ((z < this.low || z > this.high) && !looksLikeMarker(z))
        [this.low, this.high] = [Math.min(this.low, z), Math.max(this.high, z)];
    }
    return true;
  }

  private isMarker(z: number): boolean {
    if (this.markers.has(z)) return true;
    const { low, high } = this;
    if ((z >= low && z <= high) || !looksLikeMarker(z)) return false;
    const isFar = low <= high ? Math.max(low - z, z - high) > Math.max(high - low, Math.abs(z) / 10) : z <= -999;
    if (isFar) this.markers.add(z);
    return isFar;
  }

  private strip(points: Float64Array, labels?: readonly string[]): Float64Array {
    const { notes, low, high } = this;
    const isRevisited = this.origins <= PROBE_LOG.visits && this.passed === 0 && isProbedAtOrigin(points);
    let length = 0;
    for (let at = 0; at < points.length; at += 3) {
      const atOrigin = isOrigin(points, at);
      if (atOrigin ? this.origins > 1 && !isRevisited : this.isMarker(points[at + 2])) {
        countNoReturn(notes, 'point', this.passed + at / 3 + 1);
        continue;
      }
      if (atOrigin && this.passed + points.length / 3 > 100 && Math.max(low, -high) > 10 * (high - low) && low < high)
        addWarning(notes, 'its one point at 0 0 0 was kept, though it lies far from the other heights.');
      if (labels) this.onLabel?.(labels[at / 3]);
      for (let axis = 0; axis < 3; axis++) points[length++] = points[at + axis];
    }
    return points.subarray(0, length);
  }
}

const isOrigin = (points: Float64Array, at: number): boolean =>
  points[at + 2] === 0 && points[at + 1] === 0 && points[at] === 0;

/** Whether the points are as few as a probe's, and the nearest to the origin lies level with it, or nearly. */
function isProbedAtOrigin(points: Float64Array): boolean {
  if (points.length > 3 * PROBE_LOG.points) return false;
  let [nearest, rise] = [Infinity, Infinity];
  for (let at = 0; at < points.length; at += 3) {
    const distance = Math.hypot(points[at], points[at + 1]);
    if (distance > 0 && distance < nearest) [nearest, rise] = [distance, Math.abs(points[at + 2])];
  }
  return rise < PROBE_LOG.slope * nearest;
}

export function* withoutMarkers(batches: Iterable<Float64Array>, notes: CloudNotes): Generator<Float64Array> {
  const sieve = new MarkerSieve(notes);
  for (const batch of batches) yield* sieve.push(batch);
  yield* sieve.end();
}
