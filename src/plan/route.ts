import type { Target } from './planner.js';

/** The targets in the order of a short open path from `start`: nearest first, then uncrossed by 2-opt. */
export function shortRoute(start: Target, targets: readonly Target[], aspect: number): Target[] {
  const apart = (a: Target, b?: Target): number => (b ? Math.hypot(aspect * (a.u - b.u), a.v - b.v) : 0);
  const path = [start];
  for (const left = new Set(targets); left.size > 0; left.delete(path[path.length - 1])) {
    const here = path[path.length - 1];
    path.push([...left].reduce((nearest, other) => (apart(here, other) < apart(here, nearest) ? other : nearest)));
  }
  for (let shortened = true; shortened;) {
    shortened = false;
    for (let i = 1; i < path.length; i++) {
      for (let j = i + 1; j < path.length; j++) {
        const [before, after] = [path[i - 1], path.at(j + 1)];
        if (apart(before, path[j]) + apart(path[i], after) >= apart(before, path[i]) + apart(path[j], after) - 1e-12)
          continue;
        path.splice(i, j - i + 1, ...path.slice(i, j + 1).reverse());
        shortened = true;
      }
    }
  }
  return path.slice(1);
}
