import type { Estimate } from '../filter/kalman-filter.js';
import type { Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';

/** The table is what the part stands on. It is measured only to be told from the part, and is in no claim or CAD file. */
export type Role = 'part' | 'table';

/**
 * `steep`: a wall, or a slope beyond what the sensor can measure. `rim`: the ball rests on an edge. `tight`: the ball
 * cannot get in. `miss`: the probe found nothing. `unseen`: the scan has no points. `narrow`: it has too few across a feature.
 * `kept-out`: the probe may not go there.
 */
export type Cause = 'steep' | 'rim' | 'tight' | 'miss' | 'unseen' | 'narrow' | 'kept-out';

/** What belongs to no face, for one cause. */
export interface LeftOut {
  readonly cause: Cause;
  /** As seen from above. */
  readonly area: number;
  /** Of all that is not table, as seen from above. */
  readonly share: number;
  /** In x and y. */
  readonly outline: Outline;
}

/** One smooth piece of what was measured, before it has a surface. */
export interface Piece {
  readonly role: Role;
  /** In x and y. Its sides are short where the edge curves, and it turns by more than 30 degrees only at true corners. */
  readonly outline: Outline;
  /** The touches that lie on it, each as the number of touches before it. A few may lie just outside the outline. */
  readonly touches: readonly number[];
  /** For each scanner, 1 for each of its centroids that lies on it. */
  readonly centroids: readonly Uint8Array[];
}

/** How a region is divided into faces. */
export interface Division {
  readonly pieces: readonly Piece[];
  readonly leftOut: readonly LeftOut[];
  /** How far an outline may be from the true edge. Touches for the surfaces keep that much further from it. */
  readonly slack?: number;
  /** The diameter of the widest circle in a scan's shadows, if no probe follows. It counts as a gap, as a hole in one face does. */
  readonly widestShadow?: number;
}

/** A face as it is handed over. */
export interface FaceResult {
  readonly role: Role;
  /** Whether it is a plane within the noise. Its control points then lie exactly in one. */
  readonly isPlane: boolean;
  readonly estimate: Estimate<Patch>;
  /** In the surface's parameters. Missing if the face is the whole surface. */
  readonly outline?: Outline;
  /** Of the surface within the outline. */
  readonly area: number;
  readonly bound95: number;
}
