import type { Net } from '../filter/net.js';
import type { OffsetSurface } from '../filter/offset-surface.js';
import type { Mask } from '../filter/variance-peak.js';
import type { Outline } from '../spline/trim/outline.js';
import type { TermMaker } from './terms/term.js';

/** The control points that a net may grow to: with a probe waiting on each solve, and without. */
export const [LARGEST_NET, LARGEST_SCAN_NET] = [4500, 10_000];

export interface FaceSettings {
  /** The first net. */
  readonly net: Net;
  /** The prior's mean, only for a face with no scan. The default is the chart itself. */
  readonly mean?: OffsetSurface;
  /** The most control points that the net may grow to. Without it, the net stays as it is. */
  readonly largestNet?: number;
  /** The unknowns that are estimated beside the surface. */
  readonly terms?: readonly TermMaker[];
  /** The part of the chart that belongs to the face. Its bound, gaps and outline keep to that. The default is all. */
  readonly scope?: Mask;
  /** The same as an outline in the chart's parameters. The bound then holds right up to it, and it is handed over. */
  readonly outline?: Outline;
  /** Whether the face is a plane for as long as its points are one within their noise. */
  readonly mayBePlane?: boolean;
  /** How far around a miss the part is taken to be absent. */
  readonly missReach?: number;
  /** With this, a hole in a scan that is wider may hide a feature, until touches have closed it. */
  readonly maxGap?: number;
  /** False if no touch can be made again, so that each has to be believed. */
  readonly repeats?: boolean;
}
