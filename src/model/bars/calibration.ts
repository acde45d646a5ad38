import type { LackOfFit } from '../../evidence/lack-of-fit.js';
import type { PredictionError, TouchEvidence, TouchPredictor } from '../../evidence/touch-evidence.js';
import { Field } from '../../filter/field.js';
import { CALIBRATION } from '../../filter/tuning.js';
import { median } from '../../linalg/averages.js';
import { minimize } from '../../linalg/minimize.js';
import { clamp } from '../../linalg/vector.js';
import { inflated, ofShape, type Inflation } from './error-bars.js';

/** How far a fresh touch lay from the surface, along the normal, and the standard deviation that was expected of that. */
export interface Prediction {
  readonly error: number;
  readonly sigma: number;
}

/** The search for a factor on the variance goes no higher than this, in steps of this ratio. */
const [LARGEST_FACTOR, STEP] = [1e4, 1.5];
/** Fresh errors that are older than this many half-lives are not looked at. */
const HALF_LIVES = 6;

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
  /** The factor that the left-out touches call for as a whole. */
  private ofLeftOut = 1;
  private texture = 0;
  /** The variance of a typical touch, or 0 if it is not the touches that hold the surface. */
  private noise = 0;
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
    const { cap, radius, clearOfNoise, creaseRadius } = CALIBRATION;
    this.noise = mayNarrow ? median(errors.map(({ noise }) => noise)) || 0 : 0;
    this.ofLeftOut = likeliestFactor(errors, this.noise);
    // Each touch tells of the noise as far as the others predict it, and the root of their number limits what can show.
    const telling = errors.reduce((sum, { variance, noise }) => sum + noise / (variance + noise), 1);
    this.texture = CALIBRATION.texture * this.noise * Math.sqrt(2 / telling);
    const [factors, weights, surprises] = [0, 1, 2].map(() => new Field(this.aspect));
    for (const { u, v, error, variance, noise } of errors) {
      const [expected, shape] = [variance + noise, ofShape(variance, this.noise)];
      factors.add(u, v, (shape * (Math.min(error ** 2, cap ** 2 * expected) - expected + shape)) / expected ** 2);
      weights.add(u, v, (shape / expected) ** 2);
      // The sum of fourth powers is ruled by its largest term.
      surprises.add(u, v, Math.min(cap ** 2, error ** 2 / (variance + clearOfNoise ** 2 * noise)) ** 4);
    }
    this.local = [factors.gathered(radius), weights.gathered(radius)];
    this.heavyTail = surprises.gathered(creaseRadius).map((sum) => sum ** 0.25);
  }

  /**
   * One crease is not to be outvoted by the smooth rest, so each place keeps the bars that its own touches call for,
   * with the overall factor as one more touch.
   *
   * The bound also allows for a crease between touches, as far as a place looks sharp. Touches on a smooth feature
   * predict each other far better than the prior expects, and those on a crease do not.
   *
   * @param stretch The anisotropy's. Touches along a crease predict each other well and so hide it, which is why the
   *   bound takes back what the anisotropy gained, wherever it is touches that hold the surface.
   * @param isKinked Whether the evidence chose the prior that lets a slope turn at once. All places then count as sharp.
   */
  inflation(stretch?: Field, isKinked = false): Inflation {
    const { stretchPower, touchReach, sharpFrom } = CALIBRATION;
    const { noise, texture, ofLeftOut } = this;
    const [factors, weights] = this.local;
    const around = (node: number, overall: number): number =>
      Math.max(overall, (factors.values[node] + overall) / (weights.values[node] + 1));
    const factor = this.overall();
    const usual = factors.map((_, node) => around(node, factor));
    const forBound = usual.map((here, node) => {
      const sharpness = isKinked ? 1 : Math.min(1, around(node, ofLeftOut) / sharpFrom);
      const gained = (stretch?.values[node] ?? 1) ** stretchPower - 1;
      const held = Math.min(1, weights.values[node] / touchReach);
      return Math.max(here, sharpness * this.heavyTail.values[node]) * (1 + sharpness * gained * held);
    });
    return { usual, forBound, noise, texture };
  }

  private overall(): number {
    const { fewestFresh, halfLife, margin, leastFactor } = CALIBRATION;
    const { fresh, noise } = this;
    const memory = Math.max(halfLife.least, halfLife.share * fresh.length);
    const factor = likeliestFactor(fresh.slice(-Math.ceil(HALF_LIVES * memory)), noise, memory);
    if (factor >= 1 || fresh.length < fewestFresh || noise === 0) return Math.max(1, factor);
    return clamp(margin * Math.max(factor, this.ofLeftOut), leastFactor, 1);
  }
}

/**
 * The factor under which some errors are likeliest. Errors that are mostly noise say little about it, and then a prior
 * keeps it near 1. A factor that merely matched them would swing fortyfold by chance.
 *
 * @param halfLife An error counts half as much as the one that came this many later.
 */
function likeliestFactor(errors: readonly PredictionError[], typical: number, halfLife = Infinity): number {
  const { cap, factorSigma, leastFactor } = CALIBRATION;
  const weights = errors.map((_, k) => 2 ** ((k + 1 - errors.length) / halfLife));
  const cost = (log: number): number => {
    const factor = Math.exp(log);
    return errors.reduce(
      (sum, { error, variance, noise }, k) => {
        const expected = inflated(variance, factor, typical) + noise;
        const squared = error ** 2 / expected;
        // Beyond the cap, an error pulls on the factor no harder than one at the cap.
        const misfit = squared < cap ** 2 ? squared : cap ** 2 * (1 + Math.log(squared / cap ** 2));
        return sum + (Math.log(expected) + misfit) * weights[k];
      },
      // Heavy tails, so that errors far beyond the bars are believed soon.
      3 * Math.log(1 + (log / factorSigma) ** 2 / 3),
    );
  };
  return Math.exp(minimize(cost, 0, Math.log(STEP), [Math.log(leastFactor / 4), Math.log(LARGEST_FACTOR)]).at);
}
