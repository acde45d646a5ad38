import type { Grid } from './grid.js';
import { NONE } from './tuning.js';

export interface Basins {
  /** For each cell, its basin, named by one of its cells. */
  readonly labels: Int32Array;
  /** By name, the level above which a cell of the basin is rough. */
  readonly limits: Float32Array;
}

/**
 * A watershed of the roughness within each label. Two basins stay apart if both have `fewest` cells, and the pass between
 * them is `rough` times as high as the noise and as the floor of each. So a rough face is told from its edges as a smooth
 * one is. Cells that reach no such basin get none.
 */
export function basinsOf(grid: Grid, within: Int32Array, levels: Float32Array, rough: number, fewest: number): Basins {
  const [parents, sizes] = [new Int32Array(grid.size).fill(NONE), new Int32Array(grid.size)];
  const limits = new Float32Array(grid.size).fill(Infinity);
  const rootOf = (from: number): number => {
    let cell = from;
    while (parents[cell] !== cell) cell = parents[cell] = parents[parents[cell]];
    return cell;
  };
  // Levels up to the noise's are all floor, and need no order.
  const [floor, slopes]: number[][] = [[], []];
  for (let cell = 0; cell < grid.size; cell++)
    if (within[cell] !== NONE) (levels[cell] <= rough ? floor : slopes).push(cell);
  slopes.sort((a, b) => levels[a] - levels[b] || a - b);

  let cell = 0;
  const join = (other: number): void => {
    if (parents[other] === NONE || within[other] !== within[cell]) return;
    const a = rootOf(cell);
    const b = rootOf(other);
    if (a === b || levels[cell] > Math.max(limits[a], limits[b])) return;
    parents[a] = b;
    sizes[b] += sizes[a];
    const own = sizes[b] < fewest ? Infinity : levels[cell] <= rough ? rough : rough * levels[cell];
    limits[b] = Math.min(limits[a], limits[b], own);
  };
  for (cell of floor.concat(slopes)) {
    parents[cell] = cell;
    sizes[cell] = 1;
    grid.around(cell, 1, join);
  }
  const labels = parents.map((parent, one) => (parent === NONE || sizes[rootOf(one)] < fewest ? NONE : rootOf(one)));
  return { labels, limits };
}
