import Delaunator from 'delaunator';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { MIN_ASPECT, Spread } from '../evidence/spread.js';
import { InputError } from '../input-error.js';
import { along, cross, pointAt, scale, type Vec3 } from '../linalg/vector.js';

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
    const { plane, narrowest } = BasePlane.around(points, centroid, axes);
    if (!(narrowest > MIN_ASPECT * Math.max(plane.width, plane.height))) {
      const view = up ? `Seen along ${up}, the` : 'The';
      throw new InputError(`${view} points are collinear: they lie on one line, and a surface needs an area.`);
    }
    return up ? plane : BasePlane.around(points, centroid, turned(axes, tightestAngle(plane.outline(points)))).plane;
  }

  private static around(points: Float64Array, centroid: Vec3, axes: Axes): { plane: BasePlane; narrowest: number } {
    const box = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);
    const spread = new Spread();
    inFrame(points, centroid, axes, (local) => {
      for (let at = 0; at < local.length; at += 3) {
        const u = local[at];
        const v = local[at + 1];
        if (u < box[0]) box[0] = u;
        if (v < box[1]) box[1] = v;
        if (u > box[2]) box[2] = u;
        if (v > box[3]) box[3] = v;
        spread.add(u, v);
      }
    });
    const corner = along(along(centroid, axes[0], box[0]), axes[1], box[1]);
    return { plane: new BasePlane(corner, axes, box[2] - box[0], box[3] - box[1]), narrowest: spread.narrowest };
  }

  /** @param target May be the points themselves. */
  toLocal(points: Float64Array, target: Float64Array = new Float64Array(points.length)): Float64Array {
    inFrame(points, this.corner, this.axes, (local, start) => target.set(local, start));
    return target;
  }

  toWorld(local: Float64Array): Float64Array {
    const [u, v, normal] = this.axes;
    return local.map((_, at) => {
      const axis = at % 3;
      const first = at - axis;
      return (
        this.corner[axis] + (local[first] * u[axis] + local[first + 1] * v[axis] + local[first + 2] * normal[axis])
      );
    });
  }

  /** The convex hull of the lowest and highest point in each narrow strip, and of the two ends. */
  private outline(points: Float64Array): [number, number][] {
    const extremes: ([number, number] | undefined)[] = Array.from({ length: 2 * OUTLINE_STRIPS });
    const rim: [number, number][] = [];
    inFrame(points, this.corner, this.axes, (local) => {
      for (let at = 0; at < local.length; at += 3) {
        const x = local[at] / this.width;
        const y = local[at + 1] / this.width;
        const strip = Math.floor(x * OUTLINE_STRIPS);
        if (strip <= 0 || strip >= OUTLINE_STRIPS - 1) rim.push([x, y]);
        else {
          if (!(y >= (extremes[2 * strip]?.[1] ?? Infinity))) extremes[2 * strip] = [x, y];
          if (!(y <= (extremes[2 * strip + 1]?.[1] ?? -Infinity))) extremes[2 * strip + 1] = [x, y];
        }
      }
    });
    const candidates = [...rim, ...extremes.filter((point) => point !== undefined)];
    return Array.from(Delaunator.from(candidates).hull, (k) => candidates[k]);
  }
}

const CHUNK = 3 * 2048;

/** Hands the points over in another frame, a few at a time, so that a large cloud is never copied whole. */
function inFrame(
  points: Float64Array,
  origin: Vec3,
  axes: Axes,
  visit: (local: Float64Array, start: number) => void,
): void {
  const [chunk, frame] = [new Float64Array(CHUNK), Float64Array.from([origin, ...axes].flat())];
  for (let start = 0; start < points.length; start += CHUNK) {
    visit(transformed(points.subarray(start, start + CHUNK), frame, chunk), start);
  }
}

function transformed(points: Float64Array, frame: Float64Array, target: Float64Array): Float64Array {
  const [x0, y0, z0, ux, uy, uz, vx, vy, vz, wx, wy, wz] = frame;
  for (let at = 0; at < points.length; at += 3) {
    const x = points[at] - x0;
    const y = points[at + 1] - y0;
    const z = points[at + 2] - z0;
    target[at] = x * ux + y * uy + z * uz;
    target[at + 1] = x * vx + y * vy + z * vz;
    target[at + 2] = x * wx + y * wy + z * wz;
  }
  return target.subarray(0, points.length);
}

function centroidOf(points: Float64Array): Vec3 {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let at = 0; at < points.length; at += 3) {
    x += points[at] - points[0];
    y += points[at + 1] - points[1];
    z += points[at + 2] - points[2];
  }
  return along(pointAt(points, 0), [x, y, z], 3 / points.length);
}

function principalAxes(points: Float64Array, centroid: Vec3): Axes {
  const scatter = new Float64Array(9);
  inFrame(points, centroid, [X, Y, Z], (local) => {
    for (let k = 0; k < 9; k++) {
      let sum = 0;
      for (let a = Math.floor(k / 3), b = k % 3; a < local.length; a += 3, b += 3) sum += local[a] * local[b];
      scatter[k] += sum;
    }
  });
  const { eigenvectorMatrix } = new EigenvalueDecomposition(Matrix.from1DArray(3, 3, [...scatter]), {
    assumeSymmetric: true,
  });
  // An eigenvector's sign is arbitrary. Pointing each towards the cloud's longer tail ties it to the cloud.
  const [v, u] = [1, 2].map((column) => {
    const axis = pointAt(Float64Array.from(eigenvectorMatrix.getColumn(column)), 0);
    let skew = 0;
    inFrame(points, centroid, [axis, Y, Z], (local) => {
      let sum = 0;
      for (let at = 0; at < local.length; at += 3) sum += local[at] * local[at] * local[at];
      skew += sum;
    });
    return skew < 0 ? scale(axis, -1) : axis;
  });
  // The normal is to point up, or whichever way is nearest to a positive axis.
  const normal = cross(u, v);
  const sign = Math.sign(normal.reduce((most, part) => (Math.abs(part) > Math.abs(most) ? part : most)));
  return [u, scale(v, sign), scale(normal, sign)];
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
