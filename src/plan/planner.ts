import type { JointEstimate } from '../model/posterior.js';

/** A place on the surface, in its parameters. Both run from 0 to 1; `estimate.surface.point(u, v)` is where that is. */
export interface Target {
  readonly u: number;
  readonly v: number;
}

/**
 * Chooses where to touch next. It is asked only while the error bound is above the tolerance, or if there is none:
 * repeats of doubted touches, the filling of gaps and the checks before a claim are the run's own.
 */
export interface Planner {
  /** A place that is `reachable`, or undefined to end the run. It must not keep the situation, which the next touch changes. */
  next(situation: Situation): Target | undefined;
  /** The targets that are planned after the last one that it gave, for the view to show. */
  upcoming?(): readonly Target[];
  /** Its own next place for a gap that is still too wide, once the bound is met. Without one, the widest gap is filled. */
  fillGap?(situation: Situation): Target | undefined;
}

/** All that is known when the next touch is chosen. Lengths are in the run's units. */
export interface Situation {
  /** The surface, with that part of its uncertainty that touches can lessen. */
  readonly estimate: JointEstimate;
  /** The factor that the error bound puts on that variance. It is above 1 where touches have been badly predicted. */
  readonly varianceInflation: (u: number, v: number) => number;
  /** Whether the surface is wanted at a place: it is on the part, and in no keep-out box. */
  readonly inScope: (u: number, v: number) => boolean;
  /** Whether the probe may be sent there. */
  readonly reachable: (u: number, v: number) => boolean;
  /** Whether the probe has been sent to this very target, also before the run was resumed. */
  readonly visited: (target: Target) => boolean;
  /** Where the probe is. */
  readonly position: Target;
  /** The touches made so far, the misses included. */
  readonly touches: number;
  /** The standard deviation of a touch. */
  readonly noise: number;
  /** Changes whenever the model has learned enough to make an earlier plan stale. */
  readonly epoch: number;
}

/** What a planner is made from, once, when probing starts. */
export interface Briefing {
  /** The surface's length along u, over its length along v. */
  readonly aspect: number;
  /** Whether a scan has seen any of the part. */
  readonly scanned: boolean;
  /** The holes in that scan: for each, the ranges of u and v around it, and a test for the hole itself. */
  readonly holes: readonly {
    readonly u: readonly [low: number, high: number];
    readonly v: readonly [low: number, high: number];
    readonly contains: (u: number, v: number) => boolean;
  }[];
  readonly maxTouches?: number;
  readonly tolerance?: number;
  /** The widest gap that a claim allows, as a share of the surface's length along v. */
  readonly maxGap?: number;
}
