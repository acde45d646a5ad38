import { partsFor, rangeOf, sharedArray, shareOut, type Task } from '../../linalg/shared-work.js';
import { subtract } from '../../linalg/vector.js';
import { boxAround, type Box } from '../../linalg/box.js';
import { applyPose, type Pose } from '../pose.js';
import { packed } from './sample.js';

/**
 * A cloud with its neighbouring points brought together. In a shuffled cloud, every look-up of a triangle or a cell waits for
 * memory, which takes several times as long as the work itself.
 */
export interface Gathered {
  readonly points: Float64Array;
  /** The number that each point had. Absent if none was moved. */
  readonly numbers?: Uint32Array;
}

/** The cubes along the longest side of the part's box. What the points of one cube look up then fits the cache. */
const CUBES = 8;
/** Each part is sorted by itself. More parts would each have too few points in a cube. */
const MOST_PARTS = 16;
/** A cloud is left as it is if under this share of its points lie in another cube than the one before, as in a scan's rows. */
const SHUFFLED_FROM = 0.25;
/** That is judged from so many pairs. */
const PAIRS = 1000;

/**
 * @param box Of the nominal, which `pose` takes to the points' frame.
 * @param inPlace Reorders the points in their own memory.
 */
export function gathered(points: Float64Array, box: Box, pose: Pose, inPlace = false): Gathered {
  const count = points.length / 3;
  const parts = partsFor(count, MOST_PARTS);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => {
    const [x, y, z] = [0, 1, 2].map((axis) => ((corner >> axis) & 1 ? box.max : box.min)[axis]);
    return applyPose(pose, [x, y, z]);
  });
  const { min, max } = boxAround(packed(corners));
  const lattice = Float64Array.of(...min, CUBES / Math.max(...subtract(max, min)));
  if (parts === 1 || !isShuffled(points, lattice)) return { points };
  const [target, numbers] = [
    inPlace ? points : sharedArray(Float64Array, points.length),
    sharedArray(Uint32Array, count),
  ];
  shareOut(GATHER, { points, target, numbers, lattice: [...lattice] }, parts);
  return { points: target, numbers };
}

/** Values of the gathered points, `stride` for each, in the order that the points had. */
export function restored<Values extends Float64Array | Uint32Array>(
  { numbers }: Gathered,
  values: Values,
  stride = 1,
): Values {
  if (!numbers) return values;
  const before = values.slice() as Values;
  for (let k = 0; k < numbers.length; k++)
    for (let n = 0; n < stride; n++) before[stride * numbers[k] + n] = values[stride * k + n];
  return before;
}

/** @param lattice Its origin, and the cubes to a unit. It repeats along each axis, so that every point has a cube. */
const cubeOf = (points: Float64Array, at: number, lattice: Float64Array): number =>
  ((((points[at] - lattice[0]) * lattice[3]) & (CUBES - 1)) * CUBES +
    (((points[at + 1] - lattice[1]) * lattice[3]) & (CUBES - 1))) *
    CUBES +
  (((points[at + 2] - lattice[2]) * lattice[3]) & (CUBES - 1));

function isShuffled(points: Float64Array, lattice: Float64Array): boolean {
  let jumps = 0;
  for (let pair = 0; pair < PAIRS; pair++) {
    const at = 3 * rangeOf(points.length / 3, pair, PAIRS)[0];
    if (cubeOf(points, at, lattice) !== cubeOf(points, at + 3, lattice)) jumps++;
  }
  return jumps >= SHUFFLED_FROM * PAIRS;
}

export const GATHER: Task<
  { points: Float64Array; target: Float64Array; numbers: Uint32Array; lattice: number[] },
  void
> = {
  name: 'gather',
  prepare({ points, target, numbers, lattice: plain }) {
    const lattice = Float64Array.from(plain);
    let copy: Float64Array | undefined;
    return (part, parts) => {
      const [from, to] = rangeOf(numbers.length, part, parts);
      const own = (copy ??= new Float64Array(3 * Math.ceil(numbers.length / parts))).subarray(0, 3 * (to - from));
      const free = new Int32Array(CUBES ** 3 + 1).fill(from, 0, 1);
      copyAndCount(points.subarray(3 * from, 3 * to), lattice, own, free);
      for (let cube = 1; cube < free.length; cube++) free[cube] += free[cube - 1];
      deal(own, from, lattice, free, target, numbers);
    };
  },
};

function copyAndCount(points: Float64Array, lattice: Float64Array, copy: Float64Array, counts: Int32Array): void {
  for (let at = 0; at < points.length; at += 3) {
    copy[at] = points[at];
    copy[at + 1] = points[at + 1];
    copy[at + 2] = points[at + 2];
    counts[cubeOf(points, at, lattice) + 1]++;
  }
}

function deal(
  points: Float64Array,
  first: number,
  lattice: Float64Array,
  free: Int32Array,
  target: Float64Array,
  numbers: Uint32Array,
): void {
  for (let at = 0, k = first; at < points.length; at += 3, k++) {
    const place = free[cubeOf(points, at, lattice)]++;
    target[3 * place] = points[at];
    target[3 * place + 1] = points[at + 1];
    target[3 * place + 2] = points[at + 2];
    numbers[place] = k;
  }
}
