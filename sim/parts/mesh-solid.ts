import type { Position } from '../../drivers/device.js';
import type Flatbush from 'flatbush';
import type { Solid } from '../part.js';
import { between } from '../vector.js';
import { distanceToTriangle, meetsTriangle, type Triangle } from './ball-triangle.js';

/** A path is searched in stretches, of which this many span the mesh. */
const STRETCHES = 60;
/** How far the walls under an open mesh go down, in sizes of the mesh. */
const WALL_DEPTH = 100;

/** For each triangle, a bit for each side that has no neighbour; and whether neighbours all wind the same way. */
function openSides(points: Float64Array, triangles: Uint32Array): { open: Uint8Array; oriented: boolean } {
  const count = points.length / 3;
  const compare = (a: number, b: number): number =>
    points[3 * a] - points[3 * b] || points[3 * a + 1] - points[3 * b + 1] || points[3 * a + 2] - points[3 * b + 2];
  const order = Uint32Array.from({ length: count }, (_, k) => k).sort(compare);
  const welded = new Uint32Array(count);
  order.forEach((point, k) => (welded[point] = k > 0 && compare(point, order[k - 1]) === 0 ? welded[order[k - 1]] : k));

  // The sides are chained by their lower vertex, so that those between the same two vertices are found together.
  const ends = (side: number): [number, number] => [
    welded[triangles[side]],
    welded[triangles[side % 3 === 2 ? side - 2 : side + 1]],
  ];
  const [first, next] = [new Int32Array(count).fill(-1), new Int32Array(triangles.length)];
  for (let side = 0; side < triangles.length; side++) {
    const [from, to] = ends(side);
    if (from === to) continue;
    next[side] = first[Math.min(from, to)];
    first[Math.min(from, to)] = side;
  }
  const [open, balance] = [new Uint8Array(triangles.length / 3), new Int32Array(count)];
  let oriented = true;
  for (const head of first) {
    for (let side = head; side >= 0; side = next[side]) {
      const [from, to] = ends(side);
      balance[Math.max(from, to)] += Math.sign(to - from);
    }
    for (let side = head; side >= 0; side = next[side]) {
      const far = Math.max(...ends(side));
      if (balance[far] % 2 !== 0) open[Math.floor(side / 3)] |= 1 << (side % 3);
      if (Math.abs(balance[far]) > 1) oriented = false;
      balance[far] = 0;
    }
  }
  return { open, oriented };
}

/**
 * What a mesh encloses. Where it is open, walls go straight down from its border, so a sheet is the top of a block.
 * @param index The triangles' boxes in x and y.
 */
export function meshSolid(points: Float64Array, triangles: Uint32Array, index: Flatbush, height: number): Solid {
  // Only a probe needs the walls, so a scan does not wait for them.
  let sides: ReturnType<typeof openSides> | undefined;
  const size = Math.hypot(index.maxX - index.minX, index.maxY - index.minY, height);
  const corner = (at: number, [x, y, z]: Position): Position => {
    const point = 3 * triangles[at];
    return [points[point] - x, points[point + 1] - y, points[point + 2] - z];
  };
  const cornersOf = (triangle: number, origin: Position): Triangle => [
    corner(3 * triangle, origin),
    corner(3 * triangle + 1, origin),
    corner(3 * triangle + 2, origin),
  ];

  /** Visits the triangles and walls that may come within `reach` of the way from a to b, measured from `origin`. */
  function near(a: Position, b: Position, reach: number, origin: Position, visit: (triangle: Triangle) => void): void {
    const { open } = (sides ??= openSides(points, triangles));
    const [low, high] = [-1, 1].map((way) =>
      a.map((value, k) => way * (Math.max(way * value, way * b[k]) + reach + 1e-9 * size)),
    );
    for (const triangle of index.search(low[0], low[1], high[0], high[1])) {
      const za = points[3 * triangles[3 * triangle] + 2];
      const zb = points[3 * triangles[3 * triangle + 1] + 2];
      const zc = points[3 * triangles[3 * triangle + 2] + 2];
      if (Math.max(za, zb, zc) < low[2] || (Math.min(za, zb, zc) > high[2] && !open[triangle])) continue;
      const corners = cornersOf(triangle, origin);
      visit(corners);
      for (let side = 0; open[triangle] >> side; side++) {
        if (!((open[triangle] >> side) & 1)) continue;
        const [from, to] = [corners[side], corners[(side + 1) % 3]];
        const [underFrom, underTo] = [from, to].map(([x, y, z]): Position => [x, y, z - WALL_DEPTH * size]);
        visit([from, to, underTo]);
        visit([from, underTo, underFrom]);
      }
    }
  }

  /** Counts the crossings of a ray that goes up. Winding lets bodies overlap, and parity needs no orientation. */
  function contains(point: Position): boolean {
    const { oriented } = (sides ??= openSides(points, triangles));
    let winding = 0;
    for (const triangle of index.search(point[0], point[1], point[0], point[1])) {
      const [a, b, c] = cornersOf(triangle, point);
      const area = (p: Position, q: Position): number => p[0] * q[1] - p[1] * q[0];
      // A ray through a side counts as passing a hair from it, for both of the triangles that share it.
      const turn = (p: Position, q: Position): number => Math.sign(area(p, q) || p[1] - q[1] || q[0] - p[0]);
      const way = turn(a, b);
      if (way !== turn(b, c) || way !== turn(c, a)) continue;
      if (way * (area(b, c) * a[2] + area(c, a) * b[2] + area(a, b) * c[2]) > 0) winding += way;
    }
    return oriented ? winding !== 0 : winding % 2 !== 0;
  }

  function distance(point: Position, limit: number): number {
    if (contains(point)) return 0;
    let nearest = Infinity;
    near(point, point, limit, point, (triangle) => (nearest = Math.min(nearest, distanceToTriangle(triangle))));
    return nearest;
  }

  function firstContact(from: Position, to: Position, radius: number): number | undefined {
    if (distance(from, radius) <= radius) return 0;
    const move: Position = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
    const across = Math.hypot(move[0], move[1]);
    const count = Math.min(10 * STRETCHES, Math.max(1, Math.ceil(across / Math.max(2 * radius, size / STRETCHES))));
    const never = 1 + 1e-12;
    let soonest = never;
    for (let k = 0; k < count && soonest > k / count; k++) {
      near(between(from, to, k / count), between(from, to, (k + 1) / count), radius, from, (triangle) => {
        soonest = meetsTriangle(triangle, move, radius, soonest);
      });
    }
    return soonest < never ? Math.min(1, soonest) : undefined;
  }
  return { distance, firstContact };
}
