import { along, cross, dot, norm, subtract, unit, type Vec3 } from '../linalg/vector.js';
import { isClosed } from './closed.js';
import type { Patch } from './patch.js';

export interface Plane {
  readonly origin: Vec3;
  /** On the side of the patch's own. */
  readonly normal: Vec3;
  /** A unit vector in the plane. */
  readonly across: Vec3;
}

/** As a share of the patch's size. */
const FLAT = 1e-9;

/** Their cross product is about the mean normal. */
function diagonals(patch: Patch): [Vec3, Vec3] {
  const { u, v } = patch;
  return [
    subtract(patch.point(u.end, v.end), patch.point(u.start, v.start)),
    subtract(patch.point(u.start, v.end), patch.point(u.end, v.start)),
  ];
}

/** The plane that all the control points lie in, if there is one. */
export function planeOf(patch: Patch): Plane | undefined {
  const [rising, falling] = diagonals(patch);
  const [origin, normal] = [patch.point(patch.u.at(0.5), patch.v.at(0.5)), unit(cross(rising, falling))];
  const slack = FLAT * patch.size + 1e-14 * norm(origin);
  const isFlat = patch.controlPoints.flat().every((point) => Math.abs(dot(subtract(point, origin), normal)) <= slack);
  return isFlat ? { origin, normal, across: unit(along(rising, falling, -1)) } : undefined;
}

/** The axis that the patch faces most nearly, or that it goes round: 0, 1 or 2 for x, y or z. */
export function facingAxis(patch: Patch): number {
  const [rising, falling] = diagonals(patch);
  const sizes = (isClosed(patch) ? along(rising, falling, 1) : cross(rising, falling)).map(Math.abs);
  return sizes.lastIndexOf(Math.max(...sizes));
}

/** The axes that run to the right and up, for one who looks down an axis from its positive end. */
export const axesAcross = (axis: number): [number, number] => [(axis + 1) % 3, (axis + 2) % 3];
