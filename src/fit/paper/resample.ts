import { latticeShape } from '../../filter/field.js';
import type { PatchCloud } from '../cloud/patch-cloud.js';
import { clamp } from '../../linalg/vector.js';
import type { Surface } from '../../spline/surface.js';
import { Grid } from './grid.js';
import { naturalNeighbours } from './natural-neighbours.js';

const [FEWEST_STEPS, MOST_STEPS] = [7, 110];

/**
 * Scattered points as a grid over their base plane. What is interpolated is their height above a smooth trend, which
 * then also fills the corners that lie outside their hull. Points that share a node are averaged first.
 */
export function resampled(cloud: PatchCloud, trend: Surface): Grid {
  const { points, count, width, height } = cloud;
  const [rows, columns] = latticeShape(clamp(Math.sqrt(count) - 1, FEWEST_STEPS, MOST_STEPS), width / height).map(
    (nodes) => Math.max(nodes, FEWEST_STEPS),
  );
  const bins = new Float64Array(4 * rows * columns);
  for (let at = 0; at < points.length; at += 3) {
    const [u, v] = [points[at] / width, points[at + 1] / height];
    const bin = 4 * (Math.round(u * (rows - 1)) * columns + Math.round(v * (columns - 1)));
    bins[bin] += points[at];
    bins[bin + 1] += points[at + 1];
    bins[bin + 2] += points[at + 2] - trend.point(u, v)[2];
    bins[bin + 3]++;
  }
  const means: number[] = [];
  for (let bin = 0; bin < bins.length; bin += 4)
    for (let axis = 0; axis < 3 && bins[bin + 3] > 0; axis++) means.push(bins[bin + axis] / bins[bin + 3]);

  const above = naturalNeighbours(Float64Array.from(means), width);
  const nodes = new Float64Array(3 * rows * columns);
  for (let k = 0; k < rows * columns; k++) {
    const [x, y, z] = trend.point(Math.floor(k / columns) / (rows - 1), (k % columns) / (columns - 1));
    nodes.set([x, y, z + (above(x, y) ?? 0)], 3 * k);
  }
  return new Grid(nodes, rows, columns);
}
