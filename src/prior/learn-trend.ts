import { TREND } from '../filter/tuning.js';
import { Block } from '../linalg/banded/block.js';
import { Cholesky } from '../linalg/banded/cholesky.js';
import { denseBand } from '../linalg/dense.js';
import { NotPositiveDefinite } from '../linalg/banded/factor-band.js';
import { minimize } from '../linalg/minimize.js';
import { innerProduct } from '../linalg/vector.js';
import type { Band } from '../linalg/banded/band.js';
import type { SmoothnessPrior } from './prior.js';
import { QuadricTrend } from './quadric-trend.js';
import { SmoothTrend } from './smooth-trend.js';
import type { Observation, Trend } from './trend.js';

/** The search's step in the roughness, and in a trend's amplitude, as factors. */
const [ROUGHNESS_STEP, AMPLITUDE_STEP] = [2.5, 2.2];
/** The correlation lengths run from a ninth of a side to three sides, as powers of `SmoothTrend`'s step. */
const [SHORTEST, LONGEST] = [-19, 10];
/** A search with nothing to start from tries these, each with an amplitude in multiples of the touches' own spread. */
const FIRST_GUESSES: readonly (readonly [power: number, spreads: number])[] = [
  [-14, 1],
  [-9, 2],
  [-3, 6],
  [4, 25],
];

export interface TrendSearch {
  readonly sides: { readonly width: number; readonly height: number };
  /** The size of the space that the part may fill, and the smallest noise of any touch. */
  readonly size: number;
  readonly noise: number;
  /** Whether the offsets are heights over a plane, so that they may lie on a quadric. */
  readonly areHeights: boolean;
}

/** A trend, or none, with the roughness that suits the local part beside it. Lower deviances are better. */
export interface Fitted<Kind extends Trend | undefined = Trend | undefined> {
  readonly trend: Kind;
  readonly roughness: number;
  readonly deviance: number;
}

/**
 * The marginal likelihood of touches under a trend plus the local prior. It is worked out among the touches and not on the
 * net, where each value would cost a solve for each of the trend's modes.
 */
export class TrendEvidence {
  /** The touches' covariance under the local prior at a roughness of 1, and under a vague plane with their noise. */
  private readonly local: Band;
  private readonly plane: Band;

  constructor(
    private readonly touches: readonly Observation[],
    prior: SmoothnessPrior,
    stiffLength: number,
    private readonly search: TrendSearch,
  ) {
    const { net } = prior;
    const factor = new Cholesky(prior.information({ roughness: 1, stiffLength }, 1));
    this.local = factor.whitenEach(Block.of(touches.map(({ u, v }) => net.rowAt(u, v)))).gram();
    this.plane = denseBand(touches.length, (i, j) => {
      const [a, b] = [touches[i], touches[j]];
      const plane = 1 + (a.u - 0.5) * (b.u - 0.5) + (a.v - 0.5) * (b.v - 0.5);
      return search.size ** 2 * plane + (i === j ? a.sigma ** 2 : 0);
    });
  }

  /** The best roughness beside a trend. */
  fit<Kind extends Trend | undefined>(trend: Kind, start: number): Fitted<Kind> {
    const { noise, size } = this.search;
    const devianceAt = this.deviances(trend);
    const range = [Math.log(noise), Math.log(1e3 * size)] as const;
    const { at, value } = minimize(
      (log) => devianceAt(Math.exp(log)),
      Math.log(start),
      Math.log(ROUGHNESS_STEP),
      range,
    );
    return { trend, roughness: Math.exp(at), deviance: value };
  }

  /**
   * Touches that a trend explains say only that the local part is small. Taking it for nothing would claim that nothing lies
   * between them, so this gives the most roughness that they do not speak against.
   */
  allowedRoughness({ trend, roughness, deviance }: Fitted): number {
    const devianceAt = this.deviances(trend);
    for (let before = deviance; roughness < 1e3 * this.search.size; roughness *= ROUGHNESS_STEP) {
      const next = devianceAt(roughness * ROUGHNESS_STEP);
      // Between two steps the deviance grows about as the square of the roughness.
      const share = (deviance + TREND.allowedDeviance - before) / (next - before);
      if (next > deviance + TREND.allowedDeviance) return roughness * Math.sqrt(1 + share * (ROUGHNESS_STEP ** 2 - 1));
      before = next;
    }
    return roughness;
  }

  /** The least roughness, unless the best one is likelier by more than a parameter is worth. */
  neededRoughness({ trend, roughness, deviance }: Fitted): number {
    const { noise } = this.search;
    return this.deviances(trend)(noise) > deviance + TREND.localGain ? roughness : noise;
  }

  bestQuadric(roughness: number): Fitted | undefined {
    const { sides, noise, areHeights } = this.search;
    const trend = areHeights ? QuadricTrend.through(this.touches, sides, noise) : undefined;
    return trend && this.fit(trend, roughness);
  }

  /** A compass search, from an earlier trend if there is one. */
  bestSmooth(roughness: number, start?: SmoothTrend): Fitted<SmoothTrend> | undefined {
    const { noise, size } = this.search;
    const made = (amplitude: number, a: number, b: number): SmoothTrend | undefined => {
      const isInRange = Math.min(a, b) >= SHORTEST && Math.max(a, b) <= LONGEST && amplitude <= 2 * size;
      const trend = isInRange && amplitude >= noise ? new SmoothTrend(amplitude, [a, b], noise) : undefined;
      return trend && trend.rank <= TREND.mostModes ? trend : undefined;
    };
    const guesses = start
      ? [start]
      : FIRST_GUESSES.flatMap(([p, times]) => made(Math.min(2 * size, times * this.spread), p, p) ?? []);
    let best: Fitted<SmoothTrend> | undefined;
    for (const guess of guesses) {
      const fitted = this.fit(guess, best?.roughness ?? roughness);
      if (fitted.deviance < (best?.deviance ?? Infinity)) best = fitted;
    }
    for (let stride = start ? 1 : 2; best && stride >= 1;) {
      const before: number = best.deviance;
      // A longer trend needs a larger amplitude for the same bends, so the first move goes along that ridge.
      for (const [da, dp, dq] of [
        [1, 2, 2],
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ]) {
        for (const sign of [stride, -stride]) {
          const first: Fitted<SmoothTrend> = best;
          for (;;) {
            const { amplitude, powers }: SmoothTrend = best.trend;
            const trend = made(amplitude * AMPLITUDE_STEP ** (sign * da), powers[0] + sign * dp, powers[1] + sign * dq);
            const deviance: number = trend ? this.deviances(trend)(best.roughness) : Infinity;
            if (!trend || !(deviance < best.deviance - 0.1)) break;
            best = { trend, deviance, roughness: best.roughness };
          }
          if (best !== first) break;
        }
      }
      if (best.deviance < before) best = this.fit(best.trend, best.roughness);
      if (before - best.deviance < 2) stride--;
    }
    return best;
  }

  /** The RMS of the offsets about their mean. */
  private get spread(): number {
    const mean = this.touches.reduce((sum, { offset }) => sum + offset, 0) / this.touches.length;
    return Math.sqrt(this.touches.reduce((sum, { offset }) => sum + (offset - mean) ** 2, 0) / this.touches.length);
  }

  /** −2 log of the likelihood, less a constant, as a function of the roughness. */
  private deviances(trend?: Trend): (roughness: number) => number {
    const { touches, local, plane } = this;
    const fixed = trend ? denseBand(touches.length, trend.covarianceOf(touches)).addScaled(plane, 1) : plane;
    const residuals = Float64Array.from(touches, ({ u, v, offset }) => offset - (trend?.meanAt(u, v) ?? 0));
    return (roughness) => {
      try {
        const factor = new Cholesky(fixed.clone().addScaled(local, roughness ** 2));
        const whitened = factor.whiten(residuals.slice());
        return factor.logDeterminant + innerProduct(whitened, whitened);
      } catch (error) {
        // At the ends of the range, the noise can be lost in the rounding of the prior.
        if (error instanceof NotPositiveDefinite) return Infinity;
        throw error;
      }
    };
  }
}
