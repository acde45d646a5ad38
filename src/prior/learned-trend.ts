import { TREND } from '../filter/tuning.js';
import { TrendEvidence, type Fitted, type TrendSearch } from './learn-trend.js';
import { STIFF_LENGTHS } from './learn-smoothness.js';
import type { LearnedPrior } from './learned-prior.js';
import { SmoothTrend } from './smooth-trend.js';
import type { Observation, Trend } from './trend.js';

/** The trend that a face's touches speak for, if any. With one, the local prior is only for what that leaves over. */
export class LearnedTrend {
  trend?: Trend;
  /** The local roughness that the touches need beside it, if that is much less than the prior allows. */
  leanRoughness?: number;
  /** The best smooth trend so far, chosen or not, for the next search to start from. */
  private smooth?: SmoothTrend;

  /**
   * Chooses the trend, and with one, sets the local prior's roughness.
   * @param thorough Tries every kind. Otherwise it only brings the present one up to date.
   */
  learn(prior: LearnedPrior, touches: readonly Observation[], search: TrendSearch, thorough: boolean): void {
    this.leanRoughness = undefined;
    if (touches.length > TREND.mostTouches || (!thorough && !this.trend)) return;
    const stiffLength = this.trend ? STIFF_LENGTHS[STIFF_LENGTHS.length - 1] : prior.smoothness.stiffLength;
    const { roughness } = prior.smoothness;
    const evidence = new TrendEvidence(touches, prior.onNet, stiffLength, search);
    const isSmooth = this.trend instanceof SmoothTrend;
    const quadric = thorough || !isSmooth ? evidence.bestQuadric(roughness) : undefined;
    // A trend that has not been chosen may have been caught in a poor optimum, by too few touches.
    const smooth = thorough
      ? evidence.bestSmooth(roughness, isSmooth && touches.length > TREND.fewTouches ? this.smooth : undefined)
      : isSmooth
        ? evidence.fit(this.smooth, roughness)
        : undefined;
    this.smooth = smooth?.trend ?? this.smooth;
    const none = thorough || !(quadric ?? smooth) ? evidence.fit(undefined, roughness) : undefined;
    const costOf = ({ trend, deviance }: Fitted): number => deviance + (trend ? TREND.leastGain : 0);
    const [best] = [none, quadric, smooth].filter((one) => one !== undefined).sort((a, b) => costOf(a) - costOf(b));
    if (best.trend) prior.smoothness = { stiffLength, roughness: evidence.allowedRoughness(best) };
    else if (this.trend) prior.smoothness = { stiffLength, roughness: best.roughness };
    this.trend = best.trend;
    const needed = best.trend ? evidence.neededRoughness(best) : Infinity;
    this.leanRoughness = TREND.leanFrom * needed < prior.smoothness.roughness ? needed : undefined;
  }
}
