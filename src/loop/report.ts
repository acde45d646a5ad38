import type { View } from '../../drivers/device.js';
import type { NetSize } from '../filter/net.js';
import type { ProfileResult } from '../inspect/verdict.js';
import type { RescanPlace } from '../plan/rescan.js';

export type StopReason =
  /** The 95% bound is within the tolerance. */
  | 'tolerance'
  /** Pass or fail against the nominal is certain. */
  | 'verdict'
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

/** Whether a run that stops for this reason vouches for its result, and so has to confirm its frame first. */
export const isClaim = (reason: StopReason): boolean => reason === 'tolerance' || reason === 'verdict';

export interface Progress {
  readonly phase: 'scanning' | 'probing';
  /** Scanner points received, the rejected ones included. */
  readonly points: number;
  /** Touches made, the misses included. */
  readonly touches: number;
  /** Scanner points lost on the way. */
  readonly dropped: number;
  readonly bound95?: number;
  /** Where a scanner with feedback is to look. Either nothing is known there, or too little for the tolerance. */
  readonly next?: View & { readonly cause: 'unseen' | 'uncertain' };
}

export interface ScannerReport {
  readonly points: number;
  readonly rejected: number;
  /** How far it reads too high at the region's centre, against the probe or else the first scanner. */
  readonly offset?: number;
  /** The slopes of that error in x and y. */
  readonly tilt?: readonly [x: number, y: number];
}

/** What the returns to the reference point showed. Heights are from the frame of the run's first touch. */
export interface DriftReport {
  /** They are among the run's `touches`. */
  readonly referenceTouches: number;
  /** How much higher the part read at the last touch. It was taken out, and is 0 if no drift was found. */
  readonly total: number;
  /** The most that was taken out of any touch, up or down. */
  readonly largest: number;
  /** One standard deviation of what is left of it. It is part of every error bar. */
  readonly sigma: number;
  /** If none was found: about the largest that could have hidden in the noise. It is in no error bar. */
  readonly unseen?: number;
  /** Touches that were made after a slip, and are left out of the surface. The journal keeps them. */
  readonly discarded: number;
  /** For each touch of the reference point: its number, the drift that it showed, and what was taken out. */
  readonly track: readonly { readonly touch: number; readonly seen: number; readonly removed: number }[];
}

/** A probe's noise that is not what the config says. */
export interface NoiseReport {
  readonly stated: number;
  readonly used: number;
  /** The touches of the reference point that it rests on. */
  readonly repeats: number;
  /** The step of the reported heights, if the machine did not tell it. */
  readonly step?: number;
}

/** A jump of the part or the machine. */
export interface Slip {
  /** The number of the last touch that was surely made before it. */
  readonly after: number;
  /** The number of the touch that confirmed it. */
  readonly foundAt: number;
  /** How much higher the part read. Missing if it had sunk so far that a known point was not found. */
  readonly by?: number;
}

export interface BoundPart {
  /** `sampling` is noise and the gaps between points. `probe` and `scanner` are their systematic errors. */
  readonly source: 'sampling' | 'misfit' | 'drift' | 'probe' | 'scanner' | 'wander';
  readonly sigma: number;
  /** `assumed` is a default that stands for a key which the config does not state. */
  readonly basis: 'measured' | 'stated' | 'assumed';
}

export interface ErrorBudget {
  /** At the least certain place. Their squares add up to that of `maxSigma`. */
  readonly parts: readonly BoundPart[];
  /** What is in no error bar, each as a sentence. */
  readonly leftOut: readonly string[];
  /** A sentence, if the bound rests on a systematic error that nobody has stated. */
  readonly assumption?: string;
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
  /** Those of the rejected points that lay outside the region. */
  readonly cropped?: number;
  /** Markers that scanners sent for rays with no return. They are not among `points`. */
  readonly noReturns?: number;
  /** The views that a scanner with feedback was asked for in this sitting. */
  readonly views?: number;
  /** Touches that did not repeat, or that lay on the part's rim. The journal keeps them. */
  readonly rejectedTouches: number;
  /** Those of them that lay on a rim or between faces, and so are no fault of the probe. */
  readonly edgeTouches?: number;
  /** Scanner points lost on the way. */
  readonly dropped: number;
  readonly net: NetSize;
  /** Of the distances from the measured points to the surface. */
  readonly rms: number;
  /** With a chance of 95%, the error is within this all over the part at once. */
  readonly bound95: number;
  /** The largest standard deviation of any one place, as the bound counts it. */
  readonly maxSigma: number;
  readonly budget?: ErrorBudget;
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
  /** Missing if the run did not return to a reference point. */
  readonly drift?: DriftReport;
  readonly noise?: NoiseReport;
  /** The one that stopped the run. */
  readonly slip?: Slip;
  /** For a run with no probe. */
  readonly rescan?: readonly RescanPlace[];
  /** The surface is no height field over the region: it was fitted again with its control points free in x and y. */
  readonly freeForm?: boolean;
  /** For a run with a nominal. */
  readonly inspection?: ProfileResult;
}
