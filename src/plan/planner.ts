import type { Coverage } from '../evidence/coverage.js';
import type { JointEstimate } from '../model/posterior.js';
import type { Mask } from '../filter/variance-peak.js';

/** A place on the surface, in its parameters. */
export interface Target {
  readonly u: number;
  readonly v: number;
}

/** All that is known when the next touch is chosen. */
export interface Situation {
  /** With that part of the uncertainty that touches can lessen. */
  readonly estimate: JointEstimate;
  /** The factor that the error bound puts on that variance at each place. */
  readonly caution: (u: number, v: number) => number;
  /** Changes whenever the model has learned enough to make an earlier plan stale. */
  readonly epoch: number;
  /** Where the surface is wanted. */
  readonly inScope: Mask;
  /** Where the probe may go. */
  readonly reachable: Mask;
  readonly touches: number;
  /** The standard deviation of a touch. */
  readonly noise: number;
  /** Where the probe is. */
  readonly position: Target;
  /** Whether the probe has been sent to this very target, also before the run was resumed. */
  readonly visited?: (target: Target) => boolean;
}

/** Chooses where to touch next. It reads the situation and never changes it. */
export interface Planner {
  /** A reachable place, or undefined when the plan has no more. */
  next(situation: Situation): Target | undefined;
  /** The targets that are planned after the last one that it gave. */
  upcoming?(): readonly Target[];
}

/** What a planner is told when probing starts. */
export interface Briefing {
  /** What the scan covered, if there was one. */
  readonly coverage: Coverage;
  /** Whether too little has been scanned to plan from. */
  readonly blank?: boolean;
  readonly maxTouches?: number;
  readonly tolerance?: number;
  /** For `halton`: the share t of the touches that go on the boundary. */
  readonly boundaryShare: number;
}

/** A sequence that finds nothing reachable in this many tries has run dry. */
const PATIENCE = 100_000;

/** Follows a sequence that is fixed in advance, passing over the places that cannot be reached. */
export function following(targets: Iterator<Target>): Planner {
  return {
    next({ reachable, visited }) {
      for (let tries = 0; tries < PATIENCE; tries++) {
        const target = targets.next();
        if (target.done) break;
        if (reachable(target.value.u, target.value.v) && !visited?.(target.value)) return target.value;
      }
      return undefined;
    },
  };
}
