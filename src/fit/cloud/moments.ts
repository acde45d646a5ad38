import { partsFor, pointsOfPart, shareOut, type Task } from '../../linalg/shared-work.js';
import { addScaled, type Vec3 } from '../../linalg/vector.js';

export interface Frame {
  readonly origin: Vec3;
  readonly axes: readonly [u: Vec3, v: Vec3, normal: Vec3];
}

/** Of a cloud's coordinates u, v and w in some frame. */
export interface Moments {
  readonly frame: Frame;
  /** The box around u and v. */
  readonly low: readonly number[];
  readonly high: readonly number[];
  readonly mean: Vec3;
  /** Row by row, about the mean. It is not finite if some coordinate is not. */
  readonly covariance: readonly number[];
  /** The sum of u³. */
  readonly cubes: number;
}

const CHUNK = 3 * 2048;

/** Hands the points over in a frame, a few at a time, so that a large cloud is never copied whole. */
export function inFrame(
  points: Float64Array,
  { origin, axes }: Frame,
  visit: (local: Float64Array, start: number) => void,
): void {
  const [chunk, frame] = [new Float64Array(CHUNK), Float64Array.from([origin, ...axes].flat())];
  for (let start = 0; start < points.length; start += CHUNK) {
    visit(transformed(points.subarray(start, start + CHUNK), frame, chunk), start);
  }
}

function transformed(points: Float64Array, frame: Float64Array, target: Float64Array): Float64Array {
  const [x0, y0, z0] = [frame[0], frame[1], frame[2]];
  const [ux, uy, uz] = [frame[3], frame[4], frame[5]];
  const [vx, vy, vz] = [frame[6], frame[7], frame[8]];
  const [wx, wy, wz] = [frame[9], frame[10], frame[11]];
  const { length } = points;
  for (let at = 0; at < length; at += 3) {
    const x = points[at] - x0;
    const y = points[at + 1] - y0;
    const z = points[at + 2] - z0;
    target[at] = x * ux + y * uy + z * uz;
    target[at + 1] = x * vx + y * vy + z * vz;
    target[at + 2] = x * wx + y * wy + z * wz;
  }
  return target.subarray(0, length);
}

/** @param sums Of u, v, w, uu, uv, uw, vv, vw, ww and uuu. */
function addPowers(local: Float64Array, sums: Float64Array, box: Float64Array): void {
  let [su, sv, sw, uu, uv, uw, vv, vw, ww, uuu] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let at = 0; at < local.length; at += 3) {
    const u = local[at];
    const v = local[at + 1];
    const w = local[at + 2];
    if (u < box[0]) box[0] = u;
    if (v < box[1]) box[1] = v;
    if (u > box[2]) box[2] = u;
    if (v > box[3]) box[3] = v;
    su += u;
    sv += v;
    sw += w;
    uu += u * u;
    uv += u * v;
    uw += u * w;
    vv += v * v;
    vw += v * w;
    ww += w * w;
    uuu += u * u * u;
  }
  addScaled(sums, Float64Array.of(su, sv, sw, uu, uv, uw, vv, vw, ww, uuu), 1);
}

export const MOMENTS: Task<{ points: Float64Array; frame: Frame }, { sums: Float64Array; box: Float64Array }> = {
  name: 'moments',
  prepare:
    ({ points, frame }) =>
    (part, parts) => {
      const [sums, box] = [new Float64Array(10), Float64Array.of(Infinity, Infinity, -Infinity, -Infinity)];
      inFrame(pointsOfPart(points, part, parts), frame, (local) => addPowers(local, sums, box));
      return { sums, box };
    },
};

/** @param frame Its origin must lie near the points, or the covariance is lost in rounding. */
export function momentsIn(points: Float64Array, frame: Frame): Moments {
  const count = points.length / 3;
  const parts = shareOut(MOMENTS, { points, frame }, partsFor(count));
  const total = parts.reduce<Float64Array>((sum, { sums }) => addScaled(sum, sums, 1), new Float64Array(10));
  const mean: Vec3 = [total[0] / count, total[1] / count, total[2] / count];
  return {
    frame,
    low: [0, 1].map((k) => Math.min(...parts.map(({ box }) => box[k]))),
    high: [2, 3].map((k) => Math.max(...parts.map(({ box }) => box[k]))),
    mean,
    covariance: [3, 4, 5, 4, 6, 7, 5, 7, 8].map((at, k) => total[at] / count - mean[Math.floor(k / 3)] * mean[k % 3]),
    cubes: total[9],
  };
}
