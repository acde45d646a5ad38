import type { Prediction } from '../model/bars/calibration.js';
import type { Chart } from '../filter/chart.js';
import { CLAIM } from '../filter/tuning.js';

export interface StopSettings {
  readonly tolerance?: number;
  readonly maxTouches: number;
  /** No tolerance is claimed while a circle wider than this holds no measured point. */
  readonly maxGap: number;
}

/** As a share of the side of a square with the chart's area. */
const DEFAULT_MAX_GAP = 0.2;

export const maxGapOf = ({ width, height }: Pick<Chart, 'width' | 'height'>, stated?: number): number =>
  stated ?? DEFAULT_MAX_GAP * Math.sqrt(width * height);

export interface Standing {
  readonly touches: number;
  readonly bound95: number;
  readonly largestGap: number;
}

/**
 * `fill-gap`: the error bars are within the tolerance, but they would not show a feature hidden in the widest gap.
 * `check`: they are, and fresh touches have yet to bear them out.
 */
export type Verdict = 'tolerance' | 'max-touches' | 'fill-gap' | 'check' | 'go-on';

/** A claim takes this many good predictions in a row. */
export const CHECKS = CLAIM.checks;

/** Says when a run may claim its tolerance. It believes the error bars only once they have predicted fresh touches. */
export class StopRule {
  /** The surprises, in sigmas, of the touches since the last one that went against the error bars. */
  private streak: { readonly sigmas: number; readonly isCheck: boolean }[] = [];

  constructor(readonly settings: StopSettings) {}

  /** The touches in a row that were predicted well, by error bars that were already near the tolerance. */
  get checks(): number {
    return this.streak.filter(({ isCheck }) => isCheck).length;
  }

  /**
   * @param bound95 As it stood before the touch.
   * @param noise Of the touch.
   */
  note({ error, sigma }: Prediction, bound95: number, noise: number): void {
    const { tolerance = -1 } = this.settings;
    const sigmas = Math.abs(error) / sigma;
    this.streak.push({ sigmas, isCheck: bound95 <= CLAIM.checksFrom * tolerance });
    const latest = this.streak.slice(-CHECKS);
    const tooBold = latest.reduce((sum, one) => sum + one.sigmas ** 2, 0) > CHECKS * CLAIM.limitOfRms ** 2;
    if (sigmas > CLAIM.limitOfOne || tooBold || Math.abs(error) > tolerance + CLAIM.limitOfOne * noise)
      this.streak = [];
  }

  verdict({ touches, bound95, largestGap }: Standing): Verdict {
    const { tolerance = -1, maxTouches, maxGap } = this.settings;
    const within = bound95 <= tolerance;
    if (touches >= maxTouches) {
      // With no touch left to check by, the last ones that were made have to do.
      const borneOut = this.streak.length >= Math.min(CHECKS, maxTouches);
      return within && largestGap <= maxGap && borneOut ? 'tolerance' : 'max-touches';
    }
    if (!within) return 'go-on';
    return largestGap > maxGap ? 'fill-gap' : this.checks >= CHECKS ? 'tolerance' : 'check';
  }
}
