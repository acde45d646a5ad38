import { KERNELS } from '../linalg/kernels.js';
import { ROW } from '../linalg/plain-point-kernels.js';
import type { Basis } from './basis.js';
import { CHUNK, footKernel, type FootSearch } from './find-feet.js';
import type { Surface } from './surface.js';

type Sides = readonly [width: number, height: number];

/**
 * Writes the signed distances of points from a surface with x = width · u and y = height · v. Each search starts straight below its
 * point, and no parameters are kept. Nothing else may use the kernels' memory between the calls.
 */
export function heightDistances(
  surface: Surface,
  sides: Sides,
  { far = Infinity, outOf = 0, kernels = KERNELS }: Pick<FootSearch, 'far' | 'outOf' | 'kernels'> = {},
): (points: Float64Array, distances: Float32Array) => void {
  const search = { far: Math.max(far, unfoldedDistance(surface, sides)), outOf, kernels };
  const { heap, settle } = footKernel(surface, search, sides);
  return (points, distances) => {
    for (let first = 0; first < distances.length; first += CHUNK) {
      const some = distances.subarray(first, first + CHUNK);
      load(heap, points.subarray(3 * first, 3 * (first + some.length)), sides[0], sides[1]);
      settle(some.length);
      store(heap, some);
    }
  };
}

function load(heap: Float64Array, points: Float64Array, width: number, height: number): void {
  for (let at = 0, row = 0; at < points.length; at += 3, row += ROW) {
    heap[row + 3] = (heap[row] = points[at]) / width;
    heap[row + 4] = (heap[row + 1] = points[at + 1]) / height;
    heap[row + 2] = points[at + 2];
  }
}

function store(heap: Float64Array, distances: Float32Array): void {
  for (let k = 0; k < distances.length; k++) distances[k] = heap[ROW * k + 5];
}

/**
 * A foot that is nearer than this is the nearest of all. With slopes up to G and second derivatives up to K, the squared distance
 * is convex within d of a point if d (1 + 2G) K < 1. The control points of the derivatives bound both.
 */
function unfoldedDistance({ u, v, controls }: Surface, [width, height]: Sides): number {
  const heights = { values: new Float64Array(u.count * v.count).map((_, k) => controls[3 * k + 2]), columns: v.count };
  const alongX = (net: ControlValues, order: number): ControlValues => derived(net, u, width, order, true);
  const alongY = (net: ControlValues, order: number): ControlValues => derived(net, v, height, order, false);
  const most = ({ values }: ControlValues): number => values.reduce((top, value) => Math.max(top, Math.abs(value)), 0);
  const [x, y] = [alongX(heights, 1), alongY(heights, 1)];
  const bend = Math.max(most(alongX(x, 2)), most(alongY(y, 2))) + most(alongY(x, 1));
  return 1 / ((1 + 2 * Math.hypot(most(x), most(y))) * bend) || 0;
}

/** Row by row, with a row for each B-spline along u. */
interface ControlValues {
  readonly values: Float64Array;
  readonly columns: number;
}

/** The control values of a derivative of some order along u or v, from those of the order before. */
function derived(
  { values, columns }: ControlValues,
  { knots }: Basis,
  length: number,
  order: number,
  isU: boolean,
): ControlValues {
  const [step, kept] = isU ? [columns, columns] : [1, columns - 1];
  const rows = values.length / columns - (isU ? 1 : 0);
  const differences = new Float64Array(rows * kept).map((_, k) => {
    const row = Math.floor(k / kept);
    const at = row * columns + (k % kept);
    const i = isU ? row : k % kept;
    return ((4 - order) * (values[at + step] - values[at])) / (length * (knots[i + 4] - knots[i + order]));
  });
  return { values: differences, columns: kept };
}
