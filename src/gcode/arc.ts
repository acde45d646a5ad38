import type { Vec3 } from '../linalg/vector.js';
import { Refusal } from './refusal.js';

/** The two axes of an arc's plane, in the order in which G3 turns from the first to the second, and then its normal. */
export type Plane = readonly [number, number, number];
export const PLANES: Readonly<Record<number, Plane>> = { 17: [0, 1, 2], 18: [2, 0, 1], 19: [1, 2, 0] };

/** An arc or a helix, in millimetres. */
export interface Arc {
  readonly from: Vec3;
  readonly to: Vec3;
  readonly plane: Plane;
  readonly isClockwise: boolean;
  /** 1 for an arc of up to a full circle, and 1 more for each further circle. */
  readonly turns: number;
}

/** In the arc's plane. */
export type Centre = readonly [number, number];

/** In millimetres: ends that are closer than this make a full circle. */
const SAME = 1e-6;
/** Rounding may leave an arc's ends at radii that differ by 0.003 in, or by this share of the radius. */
const [MISMATCH, MISMATCH_SHARE] = [0.0762, 0.001];
const MOST_CHORDS = 200_000;

/** @param radius Negative for more than half a turn. */
export function centreByRadius({ from, to, plane: [a, b], isClockwise }: Arc, radius: number): Centre {
  const [da, db] = [to[a] - from[a], to[b] - from[b]];
  const chord = Math.hypot(da, db);
  if (chord < SAME) throw new Refusal('an arc with R ends where it starts, so it has no one centre.');
  if (chord / 2 > Math.abs(radius) + MISMATCH) throw new Refusal("the arc's R is too small to reach its end.");
  const toLeft = ((radius > 0 === isClockwise ? -1 : 1) * Math.sqrt(Math.max(0, radius ** 2 - chord ** 2 / 4))) / chord;
  return [from[a] + da / 2 - toLeft * db, from[b] + db / 2 + toLeft * da];
}

/** The ends of the fewest equal chords that keep within `tolerance` of the arc. */
export function chordEnds(arc: Arc, centre: Centre, tolerance: number): Vec3[] {
  const { from, to, plane, isClockwise, turns } = arc;
  const [a, b, normal] = plane;
  const [first, last] = [from, to].map((end) => Math.hypot(end[a] - centre[0], end[b] - centre[1]));
  if (Math.min(first, last) < SAME) throw new Refusal('the arc has no radius.');
  if (Math.abs(last - first) > Math.max(MISMATCH, MISMATCH_SHARE * first)) {
    const [start, end] = [first, last].map((radius) => Number(radius.toFixed(3)));
    throw new Refusal(
      `the arc starts ${start} mm from its centre and ends ${end} mm from it. Check its plane, and G90.1 or G91.1.`,
    );
  }
  const [start, end] = [from, to].map((point) => Math.atan2(point[b] - centre[1], point[a] - centre[0]));
  const [sense, full] = [isClockwise ? -1 : 1, 2 * Math.PI];
  const isClosed = Math.hypot(to[a] - from[a], to[b] - from[b]) < SAME;
  const sweep = (isClosed ? full : (sense * (end - start) + full) % full || full) + full * (turns - 1);
  const widest = 2 * Math.acos(Math.max(Math.SQRT1_2, 1 - tolerance / Math.max(first, last)));
  const count = Math.ceil(sweep / widest);
  if (!(count <= MOST_CHORDS)) throw new Refusal(`the arc needs more than ${MOST_CHORDS} chords.`);
  return Array.from({ length: count }, (_, k) => {
    if (k === count - 1) return to;
    const share = (k + 1) / count;
    const [angle, radius] = [start + sense * sweep * share, first + (last - first) * share];
    const point: [number, number, number] = [0, 0, 0];
    point[a] = centre[0] + radius * Math.cos(angle);
    point[b] = centre[1] + radius * Math.sin(angle);
    point[normal] = from[normal] + (to[normal] - from[normal]) * share;
    return point;
  });
}
