import type { Planner, Target } from './planner.js';

/** A sequence that finds nothing reachable in this many tries has run dry. */
const PATIENCE = 100_000;

/** Follows a sequence that is fixed in advance, passing over the places that cannot be reached. */
export function following(targets: Iterator<Target>): Planner {
  return {
    next({ reachable, visited }) {
      for (let tries = 0; tries < PATIENCE; tries++) {
        const target = targets.next();
        if (target.done) break;
        if (reachable(target.value.u, target.value.v) && !visited(target.value)) return target.value;
      }
      return undefined;
    },
  };
}
