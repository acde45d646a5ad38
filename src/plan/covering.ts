import { halton } from '../linalg/halton.js';
import { gridShape, serpentine } from './grid.js';
import type { Target } from './planner.js';
import { shortRoute } from './route.js';

/** A ball on a slope touches a little beside its target, so the gaps are planned this much narrower than they may be. */
const MARGIN = 0.96;

interface Staggered {
  /** The steps between rows, and between the nodes of a full row. */
  readonly rows: number;
  readonly steps: number;
  readonly count: number;
}

/** The staggered lattice of fewest nodes, with rows along `length`, that leaves no place further than `reach` from one. */
function leanest(length: number, breadth: number, reach: number): Staggered {
  let best = { rows: 0, steps: 0, count: Infinity };
  for (let rows = Math.ceil(breadth / (1.9 * reach)); rows <= Math.ceil(breadth / reach); rows++) {
    const pitch = breadth / rows;
    // The circle through two neighbours in a row and the node across from them. With rows that close, half a step decides.
    const half = pitch > reach ? Math.sqrt(pitch * (2 * reach - pitch)) : reach;
    const steps = Math.ceil(length / (2 * half));
    const count = (rows + 1) * steps + Math.floor(rows / 2) + 1 + 2 * (rows % 2);
    if (count < best.count) best = { rows, steps, count };
  }
  return best;
}

/** Row by row, there and back. Every other row is shifted by half a step, and the last has the corners in any case. */
function nodesOf({ rows, steps }: Staggered): [along: number, across: number][] {
  return Array.from({ length: rows + 1 }, (_, row) => {
    const shifted = row % 2;
    const places = Array.from({ length: steps + 1 - shifted }, (_, k) => (k + shifted / 2) / steps);
    if (shifted) places.reverse();
    return (shifted && row === rows ? [1, ...places, 0] : places).map((along): [number, number] => [along, row / rows]);
  }).flat();
}

/**
 * Few places that leave no gap wider than `maxGap`, with the edges and the corners among them. Filling the widest gap
 * again and again takes nearly twice as many. Undefined if they are more than `most`.
 *
 * @param maxGap As a share of the surface's length along v.
 */
export function covering(aspect: number, maxGap: number, most: number): Target[] | undefined {
  const reach = (MARGIN * maxGap) / 2;
  if (aspect / (Math.PI * reach ** 2) > most) return undefined;
  const [alongU, alongV] = [leanest(aspect, 1, reach), leanest(1, aspect, reach)];
  if (Math.min(alongU.count, alongV.count) > most) return undefined;
  return alongU.count <= alongV.count
    ? nodesOf(alongU).map(([u, v]) => ({ u, v }))
    : nodesOf(alongV).map(([v, u]) => ({ u, v }));
}

/**
 * Orders places in three passes, each over the whole surface. The `first` give an early picture, and the `last` test what
 * all the others predict.
 */
export function inPasses(places: readonly Target[], aspect: number, first: number, last: number): Target[] {
  const left = new Set(places);
  const takeNearest = ({ u, v }: Target): Target[] => {
    const apart = (place: Target): number => Math.hypot(aspect * (place.u - u), place.v - v);
    const nearest = [...left].sort((a, b) => apart(a) - apart(b)).slice(0, 1);
    left.delete(nearest[0]);
    return nearest;
  };
  const opening = [...serpentine(...gridShape(first, aspect))].flatMap(takeNearest);
  const checks = Array.from({ length: last }, (_, k) => takeNearest({ u: (k + 0.5) / last, v: halton(k + 1, 2) }));
  const before = [...opening, ...[...left].reverse()];
  return [...before, ...shortRoute(before[before.length - 1], checks.flat(), aspect)];
}
