import { KERNELS, type Kernels } from '../../linalg/kernels.js';
import { picked, type Vec3 } from '../../linalg/vector.js';
import { findFeet, precisionFor, type FootSearch } from './find-feet.js';
import { CHUNK, PlacedPoints, PLACES, POINTS, TABLE_U, type Sides } from './placed-points.js';
import type { Surface } from '../surface.js';
import { Unfolded } from './unfolded.js';

/**
 * Writes the signed distances of points from a surface with x = width · u and y = height · v. Each search starts straight below its
 * point, and no parameters are kept.
 */
export function heightDistances(
  surface: Surface,
  sides: Sides,
  { far = Infinity, outOf = 0, kernels = KERNELS }: Pick<FootSearch, 'far' | 'outOf' | 'kernels'> = {},
): (points: Float64Array, distances: Float32Array) => void {
  const unfolded = new Unfolded(surface, sides);
  const near = Math.max(far, unfolded.everywhere);
  const isNearest = ([x, y]: Vec3, distance: number): boolean => unfolded.holdsAt(x, y, distance);
  return (points, distances) => {
    firstSteps(surface, sides, points, distances, precisionFor(outOf), kernels);
    const open = notWithin(distances, near);
    const [some, found] = [picked(points, open), new Float32Array(open.length)];
    findFeet(surface, some, placesOf(some, sides), { distances: found, far: near, isNearest, outOf, kernels });
    for (let n = 0; n < open.length; n++) distances[open[n]] = found[n];
  };
}

/** One step settles nearly every point, and leaves NaN for the others. */
function firstSteps(
  surface: Surface,
  sides: Sides,
  points: Float64Array,
  distances: Float32Array,
  precision: number,
  kernels: Kernels,
): void {
  const { u, v, controls } = surface;
  const [width, height] = sides;
  const size = 16 * u.spans * v.spans;
  const placed = new PlacedPoints(surface, sides, size + CHUNK + controls.length, kernels);
  const { heap, tableV, free: polynomials } = placed;
  const [output, net] = [polynomials + size, polynomials + size + CHUNK];
  heap.set(controls, net);
  kernels.expandHeights(TABLE_U, tableV, net, v.count, polynomials);
  const floats = new Float32Array(heap.buffer, 8 * output, CHUNK);
  placed.inChunks(points, (count, first) => {
    kernels.distancesToHeights(POINTS, count, PLACES, polynomials, width, height, precision, output);
    distances.set(count === CHUNK ? floats : floats.subarray(0, count), first);
  });
}

function notWithin(distances: Float32Array, limit: number): Uint32Array {
  const numbers: number[] = [];
  for (let k = 0; k < distances.length; k++) if (!(Math.abs(distances[k]) <= limit)) numbers.push(k);
  return new Uint32Array(numbers);
}

/** u and v straight below each point. */
export function placesOf(
  points: Float64Array,
  [width, height]: Sides,
  target: Float64Array = new Float64Array((2 * points.length) / 3),
): Float64Array {
  for (let at = 0, to = 0; at < points.length; at += 3, to += 2) {
    target[to] = points[at] / width;
    target[to + 1] = points[at + 1] / height;
  }
  return target;
}
