import type { NetSize } from '../estimate/net.js';

export type StopReason =
  /** The 95% bound is within the tolerance. */
  | 'tolerance'
  | 'max-touches'
  /** The planner has no place left to go. */
  | 'plan-complete'
  /** The scan is over, and there is no probe. */
  | 'scan-complete'
  | 'interrupted'
  | 'failed';

export interface Progress {
  readonly phase: 'scanning' | 'probing';
  /** Scanner points received, the rejected ones included. */
  readonly points: number;
  /** Touches made, the misses included. */
  readonly touches: number;
  readonly bound95?: number;
}

export interface RunReport {
  readonly stopReason: StopReason;
  /** What went wrong, if the run failed. */
  readonly error?: string;
  readonly strategy?: string;
  readonly touches: number;
  readonly misses: number;
  /** Known points that were touched again on resuming. They are not among `touches`. */
  readonly rechecks: number;
  readonly points: number;
  /** Scanner points that lay outside the region. */
  readonly rejected: number;
  /** Scanner points lost on the way. */
  readonly dropped: number;
  readonly net: NetSize;
  /** Of the distances from the measured points to the surface. */
  readonly rms: number;
  /** 1.96 times the largest sigma on the part. */
  readonly bound95: number;
  readonly tolerance?: number;
  readonly toleranceMet?: boolean;
  /** The diameter of the widest circle that holds no measured point. */
  readonly largestGap: number;
  /** The RMS of the shape that the net cannot follow. It is part of every error bar. */
  readonly misfit: number;
  /** The share of the region where misses showed no part. `bound95` does not speak for it. */
  readonly offPart: number;
  /** The share that lies in or beside keep-out boxes. `bound95` does not speak for it either. */
  readonly keptOut: number;
}
