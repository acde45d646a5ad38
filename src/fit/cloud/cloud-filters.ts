import { within, type Region } from '../../filter/region.js';
import { PointIndex } from '../../linalg/point-index.js';
import { PointTree } from '../../linalg/point-tree.js';

/** Moves the points that pass to the front of the array, and returns those. */
function keep(points: Float64Array, passes: (k: number) => boolean): Float64Array {
  let length = 0;
  for (let at = 0; at < points.length; at += 3) {
    if (passes(at / 3)) for (let axis = 0; axis < 3; axis++) points[length++] = points[at + axis];
  }
  return points.subarray(0, length);
}

/** In place. */
export const crop = (points: Float64Array, { x, y, z }: Region): Float64Array =>
  keep(
    points,
    (k) => within(x, points[3 * k], 0) && within(y, points[3 * k + 1], 0) && within(z, points[3 * k + 2], 0),
  );

/**
 * Algorithm A.1 of Loucera, in place. A point goes if its mean distance to its nearest neighbours is more than
 * `deviations` standard deviations above the mean of all.
 */
export function dropIsolated(points: Float64Array, neighbours: number, deviations: number): Float64Array {
  const count = points.length / 3;
  const tree = new PointTree(points);
  const squared = new Float64Array(Math.min(neighbours + 1, count));
  const found = new Uint32Array(squared.length);
  const means = new Float64Array(count).map((_, k) => {
    tree.nearest(points.subarray(3 * k, 3 * k + 3), squared, found);
    return squared.reduce((sum, square) => sum + Math.sqrt(square), 0);
  });
  const mean = means.reduce((sum, value) => sum + value, 0) / count;
  const deviation = Math.sqrt(means.reduce((sum, value) => sum + (value - mean) ** 2, 0) / count);
  return keep(points, (k) => means[k] <= (mean + deviations * deviation) * (1 + 1e-9));
}

/** Puts one point, their centroid, in place of all those in each cube. Its memory grows with the cubes alone. */
export class VoxelFilter {
  private readonly index = new PointIndex();
  private sums = new Float64Array(4 * 1024);

  constructor(private readonly side: number) {}

  get points(): Float64Array {
    const { sums } = this;
    return new Float64Array(3 * this.index.count).map(
      (_, at) => sums[at + Math.floor(at / 3)] / sums[4 * Math.floor(at / 3) + 3],
    );
  }

  add(points: Float64Array): this {
    const { side, index } = this;
    for (let at = 0; at < points.length; at += 3) {
      const to =
        4 *
        index.numberOf(
          Math.floor(points[at] / side),
          Math.floor(points[at + 1] / side),
          Math.floor(points[at + 2] / side),
        );
      const { sums } = this;
      if (to === sums.length) (this.sums = new Float64Array(2 * to)).set(sums);
      for (let axis = 0; axis < 3; axis++) this.sums[to + axis] += points[at + axis];
      this.sums[to + 3]++;
    }
    return this;
  }
}
