import { sidesOf, type Corner, type Loop } from '../spline/trim/outline.js';

/** A crossing stays this share of a step away from both of its nodes, so that no two loops touch. */
const CLEAR = 0.1;
/** In lattice steps. Each is tried in turn, until the loops do not cross. */
const TOLERANCES: readonly number[] = [0.6, 0.3, 0.1, 1e-9];

/**
 * The loops around the nodes whose value is above zero, by marching squares, in lattice steps. They have those nodes on
 * their left, and follow the lattice's edge where the nodes reach it.
 */
export function contours(values: Float64Array, columns: number, rows: number): Loop[] {
  const valueOf = (i: number, j: number): number =>
    i < 0 || j < 0 || i >= columns || j >= rows ? -Infinity : values[i * rows + j];
  const valueAt = ([i, j]: Corner): number => valueOf(i, j);
  const isAbove = (i: number, j: number): number => Number(valueOf(i, j) > 0);
  const next = new Map<string, { corner: Corner; to: string }>();
  for (let i = -1; i < columns; i++) {
    for (let j = -1; j < rows; j++) {
      if ((isAbove(i, j) + isAbove(i + 1, j) + isAbove(i + 1, j + 1) + isAbove(i, j + 1)) % 4 === 0) continue;
      const cell: Loop = [
        [i, j],
        [i + 1, j],
        [i + 1, j + 1],
        [i, j + 1],
      ];
      const kept = cell.map((node) => valueAt(node) > 0);
      const sides = sidesOf(cell);
      const key = ([a, b]: readonly Corner[]): string => `${a[0] + b[0]} ${a[1] + b[1]}`;
      sides.forEach(([a, b], k) => {
        if (!kept[k] || kept[(k + 1) % 4]) return;
        let entry = (k + 3) % 4;
        while (kept[entry]) entry = (entry + 3) % 4;
        const share =
          valueAt(b) === -Infinity ? 0 : Math.max(CLEAR, Math.min(1 - CLEAR, valueAt(a) / (valueAt(a) - valueAt(b))));
        next.set(key([a, b]), {
          corner: [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])],
          to: key(sides[entry]),
        });
      });
    }
  }

  const loops: Corner[][] = [];
  for (let key of next.keys()) {
    const loop: Corner[] = [];
    for (let step; (step = next.get(key)); key = step.to) {
      next.delete(key);
      loop.push(step.corner);
    }
    loops.push(loop.filter((corner, k) => corner.join() !== loop.at(k - 1)?.join()));
  }
  return loops;
}

const turn = (a: Corner, b: Corner, c: Corner): number => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** The loops with as few corners as keep them near to where they were, and clear of each other. */
export function simplified(loops: readonly Loop[]): Loop[] {
  let result = [...loops];
  for (const tolerance of TOLERANCES) {
    result = loops.map((loop) => {
      const start = loop.reduce((best, [u, v], k) => (u + v < loop[best][0] + loop[best][1] ? k : best), 0);
      const path = [...loop.slice(start), ...loop.slice(0, start + 1)];
      const fewer = douglasPeucker(path, tolerance);
      return fewer.length >= 3 ? fewer : douglasPeucker(path, 1e-9);
    });
    if (!touch(result)) break;
  }
  return result;
}

/** Leaves out the path's last corner. */
export function douglasPeucker(path: Loop, tolerance: number): Corner[] {
  const [a, b] = [path[0], path[path.length - 1]];
  const length = Math.hypot(b[0] - a[0], b[1] - a[1]);
  const offsets = path.map((corner) =>
    length > 0 ? Math.abs(turn(a, b, corner)) / length : Math.hypot(corner[0] - a[0], corner[1] - a[1]),
  );
  const worst = offsets.reduce((best, offset, k) => (offset > offsets[best] ? k : best), 0);
  if (offsets[worst] <= tolerance) return [a];
  return [...douglasPeucker(path.slice(0, worst + 1), tolerance), ...douglasPeucker(path.slice(worst), tolerance)];
}

function touch(loops: readonly Loop[]): boolean {
  const sides = loops.flatMap(sidesOf);
  const overlap = (p: readonly Corner[], q: readonly Corner[], axis: number): boolean =>
    Math.max(p[0][axis], p[1][axis]) >= Math.min(q[0][axis], q[1][axis]) &&
    Math.max(q[0][axis], q[1][axis]) >= Math.min(p[0][axis], p[1][axis]);
  const straddles = ([a, b]: readonly Corner[], [c, d]: readonly Corner[]): boolean =>
    turn(a, b, c) * turn(a, b, d) <= 1e-9;
  return sides.some((p, k) =>
    sides.some(
      (q, n) =>
        n > k &&
        overlap(p, q, 0) &&
        overlap(p, q, 1) &&
        p[1] !== q[0] &&
        q[1] !== p[0] &&
        straddles(p, q) &&
        straddles(q, p),
    ),
  );
}
