import type { Affine } from '../affine.js';
import type { Position } from '../device.js';
import { fieldsOf } from './fields.js';

/** A translation's x, y and z, and then a unit quaternion's x, y, z and w. */
export type Pose = readonly number[];

/** As in tf2, a quaternion's squared length may be this far from 1. */
const DENORMALIZED = 0.01;
/** Below this angle, in radians, a straight line between two quaternions is as good as the arc. */
const TINY_ANGLE = 1e-6;

/** From a geometry_msgs/Transform. Undefined if it holds a NaN, or its quaternion is no rotation. */
export function poseOf(transform: unknown): Pose | undefined {
  const [shift, turn] = [fieldsOf(transform).translation, fieldsOf(transform).rotation].map(fieldsOf);
  const numbers = [shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w];
  if (!numbers.every((value): value is number => Number.isFinite(value))) return undefined;
  const size = Math.hypot(numbers[3], numbers[4], numbers[5], numbers[6]);
  return Math.abs(size * size - 1) < DENORMALIZED
    ? numbers.map((value, k) => (k < 3 ? value : value / size))
    : undefined;
}

/** The angle between two poses' quaternions, and the sign that makes the way from one to the other the short one. */
function arc(from: Pose, to: Pose): [angle: number, sign: number] {
  const cosine = from[3] * to[3] + from[4] * to[4] + from[5] * to[5] + from[6] * to[6];
  return [Math.acos(Math.min(1, Math.abs(cosine))), cosine < 0 ? -1 : 1];
}

/** Along a straight line, and turning at an even rate about one axis, as tf2 does. */
export function between(from: Pose, to: Pose, share: number): Pose {
  const [angle, sign] = arc(from, to);
  const weight = (part: number): number => (angle < TINY_ANGLE ? part : Math.sin(part * angle) / Math.sin(angle));
  const [before, after] = [weight(1 - share), sign * weight(share)];
  return from.map((value, k) => (k < 3 ? value + share * (to[k] - value) : before * value + after * to[k]));
}

/** The larger of the distance between two poses and the angle between them, in radians. */
export const travel = (from: Pose, to: Pose): number =>
  Math.max(Math.hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]), 2 * arc(from, to)[0]);

export const affineOf = ([a, b, c, x, y, z, w]: Pose): Affine => [
  [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), a],
  [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), b],
  [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), c],
];

/** The smallest turn that takes the z axis to a unit vector. */
export function turnTowards([i, j, k]: Position): Record<'x' | 'y' | 'z' | 'w', number> {
  const size = Math.hypot(i, j, 1 + k);
  return size < TINY_ANGLE ? { x: 1, y: 0, z: 0, w: 0 } : { x: -j / size, y: i / size, z: 0, w: (1 + k) / size };
}
