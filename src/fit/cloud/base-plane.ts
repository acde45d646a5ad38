import Delaunator from 'delaunator';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { MIN_ASPECT } from '../../evidence/spread.js';
import { InputError } from '../../input-error.js';
import { partsFor, pointsOfPart, sharedArray, shareOut, type Task } from '../../linalg/shared-work.js';
import { along, cross, pointAt, scale, type Vec3 } from '../../linalg/vector.js';
import { inFrame, momentsIn, type Frame, type Moments } from './moments.js';

export type Axis = 'x' | 'y' | 'z';
type Axes = Frame['axes'];
type Place = readonly [number, number];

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
  static under(points: Float64Array, up?: Axis, first = firstMoments(points, up)): BasePlane {
    const moments = up ? first : principalMoments(points, first);
    const plane = BasePlane.around(moments);
    const [uu, uv, , , vv] = moments.covariance;
    const narrowest = Math.sqrt((uu + vv) / 2 - Math.hypot((uu - vv) / 2, uv));
    if (!(narrowest > MIN_ASPECT * Math.max(plane.width, plane.height))) {
      const view = up ? `Seen along ${up}, the` : 'The';
      throw new InputError(`${view} points are collinear: they lie on one line, and a surface needs an area.`);
    }
    if (up) return plane;
    const rims = shareOut(RIM, { points, frame: plane.frame, width: plane.width }, partsFor(points.length / 3));
    const axes = turned(plane.axes, tightestAngle(hullOf(rims.flat())));
    return BasePlane.around(momentsIn(points, { origin: moments.frame.origin, axes }));
  }

  private static around({ frame: { origin, axes }, low, high, mean }: Moments): BasePlane {
    const corner = along(along(along(origin, axes[0], low[0]), axes[1], low[1]), axes[2], mean[2]);
    return new BasePlane(corner, axes, high[0] - low[0], high[1] - low[1]);
  }

  private get frame(): Frame {
    return { origin: this.corner, axes: this.axes };
  }

  /** @param target May be the points themselves. */
  toLocal(points: Float64Array, target: Float64Array = sharedArray(Float64Array, points.length)): Float64Array {
    shareOut(TO_FRAME, { points, target, frame: this.frame }, partsFor(points.length / 3));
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
}

/** The moments that `BasePlane.under` starts from. They are taken about the median of a few points, which no stray moves far. */
export function firstMoments(points: Float64Array, up: Axis = 'z'): Moments {
  const few = Array.from({ length: 9 }, (_, k) => pointAt(points, Math.floor((k * points.length) / 27)));
  const [x, y, z] = [0, 1, 2].map((axis) => few.map((point) => point[axis]).sort((a, b) => a - b)[4]);
  return momentsIn(points, { origin: [x, y, z], axes: AXES_FOR_UP[up] });
}

export const TO_FRAME: Task<{ points: Float64Array; target: Float64Array; frame: Frame }, void> = {
  name: 'to frame',
  prepare:
    ({ points, target, frame }) =>
    (part, parts) => {
      const own = pointsOfPart(target, part, parts);
      inFrame(pointsOfPart(points, part, parts), frame, (local, start) => own.set(local, start));
    },
};

/** The convex hull of the lowest and highest point in each narrow strip, and of the two ends, in multiples of the width. */
export const RIM: Task<{ points: Float64Array; frame: Frame; width: number }, Place[]> = {
  name: 'rim',
  prepare:
    ({ points, frame, width }) =>
    (part, parts) => {
      const [extremes, ends] = [new Float64Array(4 * OUTLINE_STRIPS).fill(NaN), new Array<Place>()];
      inFrame(pointsOfPart(points, part, parts), frame, (local) => addToRim(local, 1 / width, extremes, ends));
      const sides = Array.from({ length: 2 * OUTLINE_STRIPS }, (_, k): Place => [extremes[2 * k], extremes[2 * k + 1]]);
      return hullOf([...ends, ...sides.filter(([x]) => !Number.isNaN(x))]);
    },
};

/** @param extremes For each strip, x and y of its lowest point and of its highest. */
function addToRim(local: Float64Array, perWidth: number, extremes: Float64Array, ends: Place[]): void {
  for (let at = 0; at < local.length; at += 3) {
    const x = local[at] * perWidth;
    const y = local[at + 1] * perWidth;
    const strip = (x * OUTLINE_STRIPS) | 0;
    if (strip <= 0 || strip >= OUTLINE_STRIPS - 1) ends.push([x, y]);
    else {
      if (!(y >= extremes[4 * strip + 1])) [extremes[4 * strip], extremes[4 * strip + 1]] = [x, y];
      if (!(y <= extremes[4 * strip + 3])) [extremes[4 * strip + 2], extremes[4 * strip + 3]] = [x, y];
    }
  }
}

const hullOf = (places: Place[]): Place[] => Array.from(Delaunator.from(places).hull, (k) => places[k]);

/** @param first Along x, y and z. */
function principalMoments(points: Float64Array, first: Moments): Moments {
  const { eigenvectorMatrix } = new EigenvalueDecomposition(Matrix.from1DArray(3, 3, [...first.covariance]), {
    assumeSymmetric: true,
  });
  const [v, u] = [1, 2].map((column) => pointAt(Float64Array.from(eigenvectorMatrix.getColumn(column)), 0));
  const [origin, normal] = [along(first.frame.origin, first.mean, 1), cross(u, v)];
  const found = momentsIn(points, { origin, axes: [u, v, normal] });
  // An eigenvector's sign is arbitrary. Pointing u towards the cloud's longer tail ties it to the cloud.
  const signU = found.cubes < 0 ? -1 : 1;
  // The normal is to point up, or whichever way is nearest to a positive axis.
  const signW = Math.sign(normal.reduce((most, part) => (Math.abs(part) > Math.abs(most) ? part : most)));
  const signs = [signU, signU * signW];
  return {
    ...found,
    frame: { origin, axes: [scale(u, signs[0]), scale(v, signs[1]), scale(normal, signW)] },
    low: signs.map((sign, k) => (sign > 0 ? found.low[k] : -found.high[k])),
    high: signs.map((sign, k) => (sign > 0 ? found.high[k] : -found.low[k])),
  };
}

/** The direction of the longer side of the smallest rectangle around a convex outline: one side lies on an edge. */
function tightestAngle(hull: readonly Place[]): number {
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
