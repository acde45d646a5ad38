import { extent, shareOf, valueAt, type Region } from '../filter/region.js';
import { clamp } from '../linalg/vector.js';

/** The part's heights as the model has them, on an even lattice over the region. Nodes are numbered along y first. */
export interface Terrain {
  readonly region: Region;
  readonly columns: number;
  readonly rows: number;
  /** NaN where the part was found not to be. */
  readonly heights: Float64Array;
  /** The standard deviation of each height. */
  readonly sigmas: Float64Array;
  /** From each node to the nearest measured point, as seen from above. */
  readonly clearances: Float64Array;
  /** The heights are a CAD model's, so the part surely stands there, and only its pose is in doubt. */
  readonly isModelled?: boolean;
}

export const placeOf = ({ region, columns, rows }: Terrain, node: number): [x: number, y: number] => [
  valueAt(region.x, Math.floor(node / rows) / (columns - 1)),
  valueAt(region.y, (node % rows) / (rows - 1)),
];

/** The first and the last of `count` nodes along a side whose cells lie within `reach` of a coordinate. */
const span = (side: Region['x'], count: number, at: number, reach: number): number[] => [
  clamp(Math.floor(shareOf(side, at - reach) * (count - 1)), 0, count - 1),
  clamp(Math.ceil(shareOf(side, at + reach) * (count - 1)), 0, count - 1),
];

/** The nodes of the cells that lie within `reach` of a place in x and in y. */
export function nodesAround({ region, columns, rows }: Terrain, x: number, y: number, reach: number): number[] {
  const [[left, right], [near, far]] = [span(region.x, columns, x, reach), span(region.y, rows, y, reach)];
  const nodes: number[] = [];
  for (let i = left; i <= right; i++) for (let j = near; j <= far; j++) nodes.push(i * rows + j);
  return nodes;
}

/** The most that the part may stand around a place, allowing three standard deviations. */
export function mayRiseTo(terrain: Terrain, x: number, y: number, reach: number): number {
  const { heights, sigmas } = terrain;
  return nodesAround(terrain, x, y, reach).reduce(
    (top, node) => (heights[node] + 3 * sigmas[node] > top ? heights[node] + 3 * sigmas[node] : top),
    -Infinity,
  );
}

/** The height that the part is known to reach within `radius` of a place. A vague guess counts for little. */
export function knownToRiseTo(terrain: Terrain, x: number, y: number, radius: number): number {
  const { heights, sigmas, region, columns, rows } = terrain;
  const [left, right] = span(region.x, columns, x, radius);
  const doubt = terrain.isModelled ? 2.5 : -1;
  const middle = shareOf(region.y, y) * (rows - 1);
  const rowsPerLength = (rows - 1) / extent(region.y);
  let top = -Infinity;
  // The planner asks this of every place that it might touch, so the loop makes no arrays.
  for (let i = left; i <= right; i++) {
    const alongX = valueAt(region.x, i / (columns - 1)) - x;
    if (Math.abs(alongX) > radius) continue;
    const reach = rowsPerLength * Math.sqrt(radius * radius - alongX * alongX) + 1e-9;
    const last = i * rows + Math.min(rows - 1, Math.floor(middle + reach));
    for (let node = i * rows + Math.max(0, Math.ceil(middle - reach)); node <= last; node++) {
      const height = heights[node] + doubt * sigmas[node];
      if (height > top) top = height;
    }
  }
  return Math.min(top, region.z[1]);
}

/** A measured point lies no further than this from a place. */
export function measuredWithin(terrain: Terrain, x: number, y: number): number {
  const { region, columns, rows, clearances } = terrain;
  const nearest = (share: number, count: number): number => Math.round(clamp(share, 0, 1) * (count - 1));
  const node = nearest(shareOf(region.x, x), columns) * rows + nearest(shareOf(region.y, y), rows);
  const [atX, atY] = placeOf(terrain, node);
  return clearances[node] + Math.hypot(atX - x, atY - y);
}

/** The lowest height that the model expects around a place. */
export function expectedFloor(terrain: Terrain, x: number, y: number): number {
  return Math.min(...nodesAround(terrain, x, y, 0).map((node) => terrain.heights[node]));
}
