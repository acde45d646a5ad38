import type { LackOfFit } from '../evidence/lack-of-fit.js';
import type { PredictionError, TouchEvidence, TouchPredictor } from '../evidence/touch-evidence.js';
import { Field } from '../filter/field.js';
import { CALIBRATION } from '../filter/tuning.js';
import { inflated, type Inflation } from './error-bars.js';

/** How far a fresh touch lay from the surface, along the normal, and the standard deviation that was expected of that. */
export interface Prediction {
  readonly error: number;
  readonly sigma: number;
}

/** The search for a factor on the variance goes no higher than this, and takes so many steps. */
const [LARGEST_FACTOR, HALVINGS] = [1e4, 12];

/** How all other touches predict one that is in the fit with the given standard deviation, without another solve. */
export function leaveOneOut(
  touch: TouchEvidence,
  fitted: TouchPredictor,
  sigma: number,
  lackOfFit: LackOfFit,
): PredictionError {
  const { u, v } = touch;
  const noise = sigma ** 2;
  const free = Math.max(1e-9, 1 - fitted.varianceOf(touch) / noise);
  const error = fitted.residualOf(touch) / free;
  return { u, v, error, variance: noise / free - noise, noise: noise + lackOfFit.inTouchesAt(u, v) / free };
}

/**
 * Holds the filter's variances against what the touches then showed. Bars that were too narrow are widened at once.
 * A machined surface is often smoother than the prior can express, and then they are narrowed, but only when the fresh
 * touches and the leave-one-out errors of all touches both allow it.
 */
export class Calibration {
  private readonly fresh: PredictionError[] = [];
  private leftOut: readonly PredictionError[] = [];
  private mayNarrow = false;
  /** Place by place, the weighted sum of the factors that the left-out touches call for, and the sum of the weights. */
  private local: readonly Field[];
  /** Place by place, the factor that the worst left-out touch nearby calls for. */
  private heavyTail: Field;

  constructor(private readonly aspect: number) {
    this.local = [new Field(aspect), new Field(aspect)];
    this.heavyTail = new Field(aspect);
  }

  add(fresh: PredictionError): void {
    this.fresh.push(fresh);
  }

  /** @param errors Of each touch against all the others. */
  crossValidate(errors: readonly PredictionError[], mayNarrow: boolean): void {
    const { cap, radius, clearOfNoise, heavyTail } = CALIBRATION;
    [this.leftOut, this.mayNarrow] = [errors, mayNarrow];
    const [factors, weights, surprises] = [0, 1, 2].map(() => new Field(this.aspect));
    for (const { u, v, error, variance, noise } of errors) {
      const expected = variance + noise;
      factors.add(u, v, (variance * (Math.min(error ** 2, cap ** 2 * expected) - noise)) / expected ** 2);
      weights.add(u, v, (variance / expected) ** 2);
      // The sum of fourth powers is ruled by its largest term.
      surprises.add(u, v, Math.min(cap ** 2, error ** 2 / (variance + clearOfNoise ** 2 * noise)) ** 4);
    }
    this.local = [factors.gathered(radius), weights.gathered(radius)];
    this.heavyTail = surprises.gathered(radius).map((sum) => heavyTail * sum ** 0.25);
  }

  /**
   * One crease is not to be outvoted by the smooth rest, so each place keeps the bars that its own touches call for,
   * with the overall factor as one more touch. The bound also allows for a sharp feature between touches.
   *
   * @param stretch The anisotropy's. Touches along a crease predict each other well and so hide it, which is why the
   *   bound takes back what the anisotropy gained, wherever it is touches that hold the surface.
   */
  inflation(stretch?: Field): Inflation {
    const { stretchPower, touchReach } = CALIBRATION;
    const { factor, threshold } = this.overall();
    const [factors, weights] = this.local;
    const usual = factors.map((sum, node) => Math.max(factor, (sum + factor) / (weights.values[node] + 1)));
    const forBound = usual.map((here, node) => {
      const gained = (stretch?.values[node] ?? 1) ** stretchPower - 1;
      return (
        Math.max(here, this.heavyTail.values[node]) * (1 + gained * Math.min(1, weights.values[node] / touchReach))
      );
    });
    return { usual, forBound, threshold };
  }

  private overall(): { factor: number; threshold: number } {
    const { fewestRecent, recentShare, margin, leastFactor } = CALIBRATION;
    const recent = this.fresh.slice(-Math.max(fewestRecent, Math.round(recentShare * this.fresh.length)));
    const factor = leastSufficient([recent], 0, 1, [1, LARGEST_FACTOR]);
    if (factor > 1 || recent.length < fewestRecent || !this.mayNarrow) return { factor, threshold: 0 };
    // Up to the noise of a touch, the variance comes from that noise and not from the prior. Narrowing that too
    // would leave only 86% of a smooth part within 1.96 sigma.
    const threshold = recent.reduce((sum, { noise }) => sum + noise, 0) / recent.length;
    return { factor: leastSufficient([recent, this.leftOut], threshold, margin, [leastFactor, 1]), threshold };
  }
}

/** The smallest factor in a range at which no set of errors is surprising. */
function leastSufficient(
  sets: readonly (readonly PredictionError[])[],
  threshold: number,
  margin: number,
  [low, high]: [number, number],
): number {
  const suffices = (factor: number): boolean => {
    const surprise = ({ error, variance, noise }: PredictionError): number =>
      Math.min(CALIBRATION.cap ** 2, error ** 2 / (inflated(variance, factor / margin ** 2, threshold) + noise));
    return sets.every((errors) => errors.reduce((sum, one) => sum + surprise(one), 0) <= errors.length);
  };
  if (suffices(low)) return low;
  for (let k = 0; k < HALVINGS; k++) {
    const middle = Math.sqrt(low * high);
    if (suffices(middle)) high = middle;
    else low = middle;
  }
  return high;
}
