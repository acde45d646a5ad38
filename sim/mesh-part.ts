import Delaunator from 'delaunator';
import Flatbush from 'flatbush';
import type { Part, Range, Solid } from './part.js';
import { meshSolid } from './parts/mesh-solid.js';

/** A triangle spans a hole or a bay if its longest edge is this many times that of nine triangles in ten. */
const SPANNING = 3;
/** Lets a point on an edge hit despite rounding, in barycentric coordinates. */
const EDGE = 1e-9;

/** A part made by triangulating x, y, z triples as seen from above. Undefined if they cover no area. */
export function cloudPart(points: Float64Array): Part | undefined {
  const flat = new Float64Array((2 * points.length) / 3);
  for (let k = 0; k < flat.length; k++) flat[k] = points[3 * (k >> 1) + (k & 1)] - points[k & 1];
  const { triangles } = new Delaunator(flat);
  const longest = new Float64Array(triangles.length / 3);
  triangles.forEach((from, k) => {
    const to = triangles[k % 3 === 2 ? k - 2 : k + 1];
    const length = Math.hypot(flat[2 * to] - flat[2 * from], flat[2 * to + 1] - flat[2 * from + 1]);
    longest[Math.floor(k / 3)] = Math.max(longest[Math.floor(k / 3)], length);
  });
  const limit = SPANNING * longest.toSorted()[Math.floor(0.9 * longest.length)];
  const mesh = meshPart(
    points,
    triangles.filter((_, k) => longest[Math.floor(k / 3)] <= limit),
  );
  return mesh && { bounds: mesh.bounds, height: (x, y) => mesh.height(x, y) };
}

export interface MeshPart extends Part {
  readonly solid: Solid;
  /** The number of the highest triangle over (x, y), or -1. */
  topTriangle(x: number, y: number): number;
}

/** A mesh as a solid, where `triangles` holds three point numbers for each. Undefined if it has none. */
export function meshPart(points: Float64Array, triangles: Uint32Array): MeshPart | undefined {
  if (triangles.length === 0) return undefined;
  const corners = (triangle: number, axis: number): number[] =>
    [0, 1, 2].map((corner) => points[3 * triangles[3 * triangle + corner] + axis]);
  const index = new Flatbush(triangles.length / 3);
  let z: Range = [Infinity, -Infinity];
  for (let triangle = 0; triangle < triangles.length / 3; triangle++) {
    const [xs, ys, zs] = [0, 1, 2].map((axis) => corners(triangle, axis));
    index.add(Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys));
    z = [Math.min(z[0], ...zs), Math.max(z[1], ...zs)];
  }
  index.finish();
  const reach = EDGE * (index.maxX - index.minX);

  function highest(x: number, y: number): { top: number; found: number } {
    let [top, found] = [NaN, -1];
    for (const triangle of index.search(x - reach, y - reach, x + reach, y + reach)) {
      const a = 3 * triangles[3 * triangle];
      const b = 3 * triangles[3 * triangle + 1];
      const c = 3 * triangles[3 * triangle + 2];
      const area = (p: number, q: number): number =>
        (points[p] - x) * (points[q + 1] - y) - (points[p + 1] - y) * (points[q] - x);
      const whole = area(b, c) + area(c, a) + area(a, b);
      const [wa, wb, wc] = [area(b, c) / whole, area(c, a) / whole, area(a, b) / whole];
      if (!(Math.min(wa, wb, wc) >= -EDGE)) continue;
      const here = wa * points[a + 2] + wb * points[b + 2] + wc * points[c + 2];
      if (!(top >= here)) [top, found] = [here, triangle];
    }
    return { top, found };
  }
  const solid = meshSolid(points, triangles, index, z[1] - z[0]);
  return {
    bounds: { x: [index.minX, index.maxX], y: [index.minY, index.maxY], z },
    solid,
    height: (x, y) => highest(x, y).top,
    topTriangle: (x, y) => highest(x, y).found,
  };
}
