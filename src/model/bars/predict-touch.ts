import type { LackOfFit } from '../../evidence/lack-of-fit.js';
import type { PredictionError, TouchEvidence } from '../../evidence/touch-evidence.js';
import type { Posterior } from '../posterior.js';
import { noiseOf } from '../relearn.js';

export interface PredictedTouch {
  /** Against the filter, as offsets from the chart. */
  readonly fresh: PredictionError;
  /** What the error bars expected of it, along the normal. */
  readonly sigma: number;
  /** How far off it lies, in sigmas, for the gate. */
  readonly surprise: number;
}

/**
 * Holds a touch against a face that does not have it yet.
 * @param ofBars The error bars' variance at its place, less any error that it shares with the other touches.
 */
export function predictTouch(
  touch: TouchEvidence,
  posterior: Posterior,
  lackOfFit: LackOfFit,
  ofBars: number,
): PredictedTouch {
  const { u, v, cosine, ball } = touch;
  const [error, variance] = [posterior.residualOf(touch), posterior.varianceOf(touch)];
  const noise = noiseOf(touch, lackOfFit) ** 2 + lackOfFit.inTouchesAt(u, v);
  const ofTerms = Math.max(0, variance - posterior.variance(u, v)) * cosine ** 2;
  const sigma = Math.sqrt(Math.max(0, ofBars) + ofTerms + ball.sigma ** 2);
  // A repeat costs a touch, so narrowed error bars do not narrow the gate.
  const surprise = error / Math.max(sigma / cosine, Math.sqrt(variance + noise));
  return { fresh: { u, v, error, variance, noise }, sigma, surprise };
}
