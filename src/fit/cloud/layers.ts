import { latticeShape } from '../../filter/field.js';
import { begin, type Task } from '../../linalg/shared-work.js';
import type { CloudData, PatchCloud } from './patch-cloud.js';

const SAMPLE = 60_000;
const [PER_BIN, FEWEST] = [30, 12];
/** Two layers are this many of their own standard deviations apart, and the thinner has this share of a bin's points. */
const [APART, THINNER] = [5, 0.2];
/** The middles of the two are within this share of a bin of each other. At a step they would lie side by side. */
const ABOVE_EACH_OTHER = 0.25;
/** The upper one lies higher by at least this share of a bin. */
const LEAST_RISE = 0.05;
/** A cloud is layered if this share of its bins are. */
const LAYERED = 0.05;

/** The share of a cloud's area that has one sheet over another, or 0 if that is too little to tell from chance. */
export const layeredShare = (cloud: PatchCloud): number => layersIn(cloud.sample(SAMPLE).data);

export const LAYERS: Task<{ sample: CloudData }, number> = {
  name: 'layers',
  prepare:
    ({ sample }) =>
    () =>
      layersIn(sample),
};

/** The same, on another thread if there is one. */
export function beginLayeredShare(cloud: PatchCloud): () => number {
  const finish = begin(LAYERS, { sample: cloud.sample(SAMPLE).data });
  return () => finish()[0];
}

function layersIn(cloud: CloudData): number {
  const full = [...binsOf(cloud).values()].filter(({ length }) => length >= 3 * FEWEST);
  const layered = full.filter(isLayered).length;
  return layered > Math.max(1, LAYERED * full.length) ? layered / full.length : 0;
}

/** The points of each bin as s, t, z triples, in multiples of a bin's side. */
function binsOf({ points, width, height }: CloudData): Map<number, number[]> {
  const [columns, rows] = latticeShape(Math.sqrt(points.length / 3 / PER_BIN), width / height);
  const bins = new Map<number, number[]>();
  const add = (s: number, t: number, z: number): void => {
    const key = Math.floor(0.999_999 * s) * rows + Math.floor(0.999_999 * t);
    if (!bins.get(key)?.push(s, t, z)) bins.set(key, [s, t, z]);
  };
  for (let at = 0; at < points.length; at += 3)
    add((points[at] / width) * columns, (points[at + 1] / height) * rows, (points[at + 2] / width) * columns);
  return bins;
}

function isLayered(points: readonly number[]): boolean {
  const [ss, st, tt] = [covariance(points, 0, 0), covariance(points, 0, 1), covariance(points, 1, 1)];
  const [sz, tz] = [covariance(points, 0, 2), covariance(points, 1, 2)];
  const determinant = ss * tt - st * st + 1e-9;
  // The plane's tilt is spoilt by a second layer, so heights are tried without it too.
  return (
    partsInTwo(points, (sz * tt - tz * st) / determinant, (tz * ss - sz * st) / determinant) || partsInTwo(points, 0, 0)
  );
}

/** Of two of the three coordinates. */
function covariance(points: readonly number[], a: number, b: number): number {
  let sumA = 0;
  let sumB = 0;
  let products = 0;
  for (let at = 0; at < points.length; at += 3) {
    const first = points[at + a] - points[a];
    const second = points[at + b] - points[b];
    sumA += first;
    sumB += second;
    products += first * second;
  }
  const count = points.length / 3;
  return (products - (sumA * sumB) / count) / count;
}

/** Whether the heights over a plane of these slopes fall into two layers. */
function partsInTwo(points: readonly number[], slopeS: number, slopeT: number): boolean {
  const heights = new Float64Array(points.length / 3);
  for (let k = 0; k < heights.length; k++)
    heights[k] = points[3 * k + 2] - slopeS * points[3 * k] - slopeT * points[3 * k + 1];
  const sorted = heights.slice().sort();
  const least = Math.ceil(THINNER * sorted.length);
  let cut = least;
  for (let k = least; k <= sorted.length - least; k++)
    if (sorted[k] - sorted[k - 1] > sorted[cut] - sorted[cut - 1]) cut = k;
  const spread = Math.max(deviation(sorted, 0, cut), deviation(sorted, cut, sorted.length));
  if (!(sorted[cut] - sorted[cut - 1] > APART * spread)) return false;
  // From the middle of the lower layer to that of the upper.
  const [s, t, z] = [0, 1, 2].map((axis) =>
    heights.reduce(
      (sum, height, k) => sum + points[3 * k + axis] / (height < sorted[cut] ? -cut : sorted.length - cut),
      0,
    ),
  );
  return Math.hypot(s, t) < ABOVE_EACH_OTHER && z > LEAST_RISE;
}

function deviation(values: Float64Array, from: number, to: number): number {
  let sum = 0;
  let squares = 0;
  for (let k = from; k < to; k++) {
    sum += values[k] - values[from];
    squares += (values[k] - values[from]) ** 2;
  }
  return Math.sqrt(Math.max(0, squares - (sum * sum) / (to - from)) / (to - from));
}
