import { along, dot, norm, subtract, unit, type Vec3 } from '../linalg/vector.js';

/** A place on a chart. Both parameters run from 0 to 1. */
export interface Place {
  readonly u: number;
  readonly v: number;
}

/** A point in space, as the place on a chart that it lies over and its distance along the normal there. */
export interface Located extends Place {
  readonly offset: number;
}

/**
 * A reference shape. The filter estimates the part's offset from it, along its normal.
 *
 * The part must cross each normal once. Even steps in u, and in v, should be about even in length, since smoothness and
 * gaps are measured on a flat rectangle of `width` by `height`. Points and lengths are in work coordinates.
 */
export interface Chart {
  /** The chart's length along u. */
  readonly width: number;
  /** The chart's length along v. */
  readonly height: number;
  /** The part is expected within half of this, to either side. */
  readonly depth: number;
  point(u: number, v: number): Vec3;
  /** A unit vector that points out of the material, to the side of ∂point/∂u × ∂point/∂v. */
  normal(u: number, v: number): Vec3;
  /** Undefined for a point that is not over the chart. One just beyond an edge should get a u or v just beyond 0 to 1. */
  locate(point: Vec3): Located | undefined;
}

export const aspectOf = ({ width, height }: Pick<Chart, 'width' | 'height'>): number => width / height;

const STEP = 1 / 1024;

/** The unit vectors along u and along v. */
export const tangentsOf = (chart: Chart, u: number, v: number): [Vec3, Vec3] => [
  unit(subtract(chart.point(Math.min(1, u + STEP), v), chart.point(Math.max(0, u - STEP), v))),
  unit(subtract(chart.point(u, Math.min(1, v + STEP)), chart.point(u, Math.max(0, v - STEP)))),
];

/** The distance between two points as seen along a unit vector. */
export function distanceAcross(direction: Vec3, a: Vec3, b: Vec3): number {
  const apart = subtract(a, b);
  return norm(along(apart, direction, -dot(apart, direction)));
}
