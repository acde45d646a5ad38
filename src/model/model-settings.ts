import type { Surface } from '../spline/surface.js';
import type { Net } from '../filter/net.js';

export interface ModelSettings {
  /** The first net. */
  readonly net: Net;
  /** The prior's mean, for a run with no scan. */
  readonly mean?: Surface;
  /** The most control points that the net may grow to. Without it, the net stays as it is. */
  readonly largestNet?: number;
  /** How far around a miss the part is taken to be absent. */
  readonly missReach?: number;
  /** False if no touch can be made again, so that each has to be believed. */
  readonly repeats?: boolean;
}
