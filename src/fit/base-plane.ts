import Delaunator from 'delaunator';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { MIN_ASPECT, Spread } from '../estimate/spread.js';
import { InputError } from '../input-error.js';
import { along, cross, dot, pointAt, scale, subtract, type Vec3 } from '../linalg/vector.js';

export type Axis = 'x' | 'y' | 'z';
type Axes = readonly [u: Vec3, v: Vec3, normal: Vec3];

const X: Vec3 = [1, 0, 0];
const Y: Vec3 = [0, 1, 0];
const Z: Vec3 = [0, 0, 1];
const AXES_FOR_UP: Record<Axis, Axes> = { x: [Y, Z, X], y: [Z, X, Y], z: [X, Y, Z] };
const OUTLINE_STRIPS = 512;

/** The rectangle that a cloud is first projected on, and the right-handed frame with its origin at one corner. */
export class BasePlane {
  private constructor(
    private readonly corner: Vec3,
    private readonly axes: Axes,
    readonly width: number,
    readonly height: number,
  ) {}

  /**
   * Normal to `up`, with its sides along the other two axes. Without `up`, the cloud's principal plane and the smallest
   * rectangle on it, with u along the longer side: the same patch of the cloud however that is turned or shifted.
   */
  static under(points: Float64Array, up?: Axis): BasePlane {
    const centroid = centroidOf(points);
    const axes = up ? AXES_FOR_UP[up] : principalAxes(points, centroid);
    const plane = BasePlane.around(points, centroid, axes);
    const local = plane.toLocal(points);
    const side = Math.max(plane.width, plane.height);
    const spread = new Spread();
    for (let at = 0; at < local.length; at += 3) spread.add(local[at] / side, local[at + 1] / side);
    if (!(spread.narrowest > MIN_ASPECT)) {
      const view = up ? `Seen along ${up}, the` : 'The';
      throw new InputError(`${view} points are collinear: they lie on one line, and a surface needs an area.`);
    }
    return up ? plane : BasePlane.around(points, centroid, turned(axes, tightestAngle(outline(local, plane.width))));
  }

  private static around(points: Float64Array, centroid: Vec3, axes: Axes): BasePlane {
    const low = [Infinity, Infinity];
    const high = [-Infinity, -Infinity];
    for (let k = 0; k < points.length / 3; k++) {
      const offset = subtract(pointAt(points, k), centroid);
      for (let side = 0; side < 2; side++) {
        const distance = dot(offset, axes[side]);
        low[side] = Math.min(low[side], distance);
        high[side] = Math.max(high[side], distance);
      }
    }
    const corner = along(along(centroid, axes[0], low[0]), axes[1], low[1]);
    return new BasePlane(corner, axes, high[0] - low[0], high[1] - low[1]);
  }

  toLocal(points: Float64Array): Float64Array {
    const local = new Float64Array(points.length);
    for (let k = 0; k < points.length / 3; k++) {
      const offset = subtract(pointAt(points, k), this.corner);
      for (let axis = 0; axis < 3; axis++) local[3 * k + axis] = dot(offset, this.axes[axis]);
    }
    return local;
  }

  toWorld(local: Float64Array): Float64Array {
    const [u, v, normal] = this.axes;
    return local.map((_, at) => {
      const axis = at % 3;
      const [a, b, c] = local.subarray(at - axis);
      return this.corner[axis] + (a * u[axis] + b * v[axis] + c * normal[axis]);
    });
  }
}

function centroidOf(points: Float64Array): Vec3 {
  const sum = [0, 0, 0];
  for (let at = 0; at < points.length; at++) sum[at % 3] += points[at] - points[at % 3];
  return along(pointAt(points, 0), [sum[0], sum[1], sum[2]], 3 / points.length);
}

function principalAxes(points: Float64Array, centroid: Vec3): Axes {
  const scatter = new Float64Array(9);
  for (let k = 0; k < points.length / 3; k++) {
    const offset = subtract(pointAt(points, k), centroid);
    for (let a = 0; a < 3; a++) for (let b = 0; b < 3; b++) scatter[3 * a + b] += offset[a] * offset[b];
  }
  const { eigenvectorMatrix } = new EigenvalueDecomposition(Matrix.from1DArray(3, 3, [...scatter]), {
    assumeSymmetric: true,
  });
  // An eigenvector's sign is arbitrary. Pointing each towards the cloud's longer tail ties it to the cloud.
  const [v, u] = [1, 2].map((column) => {
    const axis = pointAt(Float64Array.from(eigenvectorMatrix.getColumn(column)), 0);
    let skew = 0;
    for (let k = 0; k < points.length / 3; k++) {
      const distance = dot(subtract(pointAt(points, k), centroid), axis);
      skew += distance * distance * distance;
    }
    return skew < 0 ? scale(axis, -1) : axis;
  });
  return [u, v, cross(u, v)];
}

/** The convex hull of the lowest and highest point in each narrow strip, and of the two ends. */
function outline(local: Float64Array, width: number): [number, number][] {
  const extremes = new Int32Array(2 * OUTLINE_STRIPS).fill(-1);
  const rim = new Set<number>();
  for (let at = 0; at < local.length; at += 3) {
    const strip = Math.floor((local[at] / width) * OUTLINE_STRIPS);
    if (strip <= 0 || strip >= OUTLINE_STRIPS - 1) {
      rim.add(at);
      continue;
    }
    const [low, high] = [2 * strip, 2 * strip + 1];
    if (extremes[low] < 0 || local[at + 1] < local[extremes[low] + 1]) extremes[low] = at;
    if (extremes[high] < 0 || local[at + 1] > local[extremes[high] + 1]) extremes[high] = at;
  }
  const candidates = [...rim, ...extremes.filter((at) => at >= 0)].map((at): [number, number] => [
    local[at] / width,
    local[at + 1] / width,
  ]);
  return Array.from(Delaunator.from(candidates).hull, (k) => candidates[k]);
}

/** The direction of the longer side of the smallest rectangle around a convex outline: one side lies on an edge. */
function tightestAngle(hull: readonly (readonly [number, number])[]): number {
  const breadth = (angle: number): number => {
    const reach = hull.map(([x, y]) => x * Math.cos(angle) + y * Math.sin(angle));
    return Math.max(...reach) - Math.min(...reach);
  };
  const rectangles = hull.map(([x, y], k) => {
    const [nextX, nextY] = hull[(k + 1) % hull.length];
    const angle = Math.atan2(nextY - y, nextX - x);
    const [length, width] = [breadth(angle), breadth(angle + Math.PI / 2)];
    return { area: length * width, angle: length >= width ? angle : angle + Math.PI / 2 };
  });
  const { angle } = rectangles.reduce((smallest, other) => (other.area < smallest.area ? other : smallest));
  return Math.cos(angle) < 0 ? angle + Math.PI : angle;
}

function turned([u, v, normal]: Axes, angle: number): Axes {
  const side = along(scale(u, Math.cos(angle)), v, Math.sin(angle));
  return [side, cross(normal, side), normal];
}
