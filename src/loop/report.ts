import type { NetSize } from '../filter/net.js';
import type { RescanPlace } from '../plan/rescan.js';

export type StopReason =
  /** The 95% bound is within the tolerance. */
  | 'tolerance'
  | 'max-touches'
  /** No budget was stated, and the tolerance would take far more touches than the default one. */
  | 'out-of-reach'
  /** The planner has no place left to go. */
  | 'plan-complete'
  /** The scan is over, and there is no probe. */
  | 'scan-complete'
  /** The surface was made again from what the run had saved, and no device was used. */
  | 'refitted'
  | 'interrupted'
  | 'failed';

export interface Progress {
  readonly phase: 'scanning' | 'probing';
  /** Scanner points received, the rejected ones included. */
  readonly points: number;
  /** Touches made, the misses included. */
  readonly touches: number;
  /** Scanner points lost on the way. */
  readonly dropped: number;
  readonly bound95?: number;
}

export interface ScannerReport {
  readonly points: number;
  readonly rejected: number;
  /** How far it reads too high at the region's centre, against the probe or else the first scanner. */
  readonly offset?: number;
  /** The slopes of that error in x and y. */
  readonly tilt?: readonly [x: number, y: number];
}

export interface RunReport {
  readonly stopReason: StopReason;
  /** What went wrong, if the run failed. */
  readonly error?: string;
  /** What was doubtful in the set-up, each as a sentence. */
  readonly warnings?: readonly string[];
  readonly strategy?: string;
  readonly touches: number;
  readonly misses: number;
  /** Known points that were touched again on resuming. They are not among `touches`. */
  readonly rechecks: number;
  readonly points: number;
  /** Scanner points that lay outside the region or were strays, and the rejected touches. */
  readonly rejected: number;
  /** Touches that did not repeat, or that lay on the part's rim. The journal keeps them. */
  readonly rejectedTouches: number;
  /** Scanner points lost on the way. */
  readonly dropped: number;
  readonly net: NetSize;
  /** Of the distances from the measured points to the surface. */
  readonly rms: number;
  /** With a chance of 95%, the error is within this all over the part at once. */
  readonly bound95: number;
  /** The largest standard deviation of any one place, as the bound counts it. */
  readonly maxSigma: number;
  readonly tolerance?: number;
  readonly toleranceMet?: boolean;
  /** Why the tolerance could not be met, if that was foreseen. */
  readonly outOfReach?: string;
  /** The diameter of the widest circle that holds no measured point. */
  readonly largestGap: number;
  /** The widest that it may be when a tolerance is claimed. */
  readonly maxGap: number;
  /** The RMS of the shape that the net cannot follow. It is part of every error bar. */
  readonly misfit: number;
  /** The share of the region where misses showed no part. `bound95` does not speak for it. */
  readonly offPart: number;
  /** The share that lies in or beside keep-out boxes. `bound95` does not speak for it either. */
  readonly keptOut: number;
  readonly scanners: readonly ScannerReport[];
  /** For a run with no probe. */
  readonly rescan?: readonly RescanPlace[];
  /** The surface is no height field over the region: it was fitted again with its control points free in x and y. */
  readonly freeForm?: boolean;
}
