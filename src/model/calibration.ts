import type { Trial } from '../evidence/touch-gate.js';
import { scaled, type Widening } from './error-bars.js';
import { Field } from '../filter/field.js';

/** How far a fresh touch lay from the surface, along the normal, and the standard deviation that was expected of that. */
export interface Prediction {
  readonly error: number;
  readonly sigma: number;
}

type Scaling = Pick<Widening, 'factor' | 'knee'>;

/** The latest touches speak for the model: this share of them, and at least this many. */
const [RECENT_SHARE, RECENT] = [0.25, 16];
/** The model learns from a surprise, so one counts for at most this many sigmas. */
const CAP = 3.5;
/** Error bars are narrowed only so far that they stay this many times wider than the errors seen. */
const MARGIN = 1.4;
const [NARROWEST, WIDEST] = [0.1, 1e4];
const HALVINGS = 12;
/** The size of a place, on a patch of unit area. A place is like the whole with the weight of this many trials. */
const [PLACE, LIKENESS] = [0.06, 1];
const LOCAL = 1.4;
/** Touches hold the surface wherever this much of a trial's weight reaches, which includes the gaps between them. */
const IN_REACH = 0.1;
/** For the bound, the variance is multiplied by this power of the grain's stretch. With 1, one crease in twenty is misjudged. */
const GRAIN_POWER = 1.5;
/**
 * The error at a crease or a step is far from normal: it is large along one line, which few touches hit. So for the bound,
 * the variance around a touch is widened by this multiple of its squared surprise, once its error stands this clear of the noise.
 */
const [SHARP, CLEAR_OF_NOISE] = [2, 3];

/**
 * Holds the filter's variances against what the touches then showed. Bars that were too narrow are widened at once.
 * A machined surface is often smoother than the prior can express, and then they are narrowed, but only when the fresh
 * touches and the leave-one-out errors of all touches both allow it.
 */
export class TrackRecord {
  private readonly fresh: Trial[] = [];
  private leftOut: readonly Trial[] = [];
  private mayNarrow = false;
  /** Place by place, the weighted sum of the factors that the left-out touches call for, and the sum of the weights. */
  private local: readonly Field[];
  /** Place by place, the factor that the worst left-out touch nearby calls for. */
  private sharp: Field;

  constructor(private readonly aspect: number) {
    this.local = [new Field(aspect), new Field(aspect)];
    this.sharp = new Field(aspect);
  }

  add(trial: Trial): void {
    this.fresh.push(trial);
  }

  /** Each touch against all the others. */
  crossValidate(trials: readonly Trial[], mayNarrow: boolean): void {
    [this.leftOut, this.mayNarrow] = [trials, mayNarrow];
    const [factors, weights] = [new Field(this.aspect), new Field(this.aspect)];
    for (const { u, v, error, variance, noise } of trials) {
      const expected = variance + noise;
      factors.add(u, v, (variance * (Math.min(error ** 2, CAP ** 2 * expected) - noise)) / expected ** 2);
      weights.add(u, v, (variance / expected) ** 2);
    }
    this.local = [factors.gathered(PLACE), weights.gathered(PLACE)];
    // The sum of fourth powers is ruled by its largest term.
    const surprises = new Field(this.aspect);
    for (const { u, v, error, variance, noise } of trials) {
      surprises.add(u, v, Math.min(CAP ** 2, error ** 2 / (variance + CLEAR_OF_NOISE ** 2 * noise)) ** 4);
    }
    this.sharp = surprises.gathered(PLACE).map((sum) => SHARP * sum ** 0.25);
  }

  /**
   * One crease is not to be outvoted by the smooth rest, so each place keeps the bars that its own touches call for.
   * The second scaling is for the bound on the worst place, which also allows for a sharp feature between touches.
   *
   * @param stretch The grain's. Touches along a crease predict each other well and so hide it, which is why the bound
   *   takes back what the grain gained, wherever it is touches that hold the surface.
   */
  scalings(stretch?: Field): [usual: Scaling, worstCase: Scaling] {
    const { factor, knee } = this.overall();
    const [factors, weights] = this.local;
    const usual = factors.map((sum, node) =>
      Math.max(factor, (LOCAL ** 2 * sum + LIKENESS * factor) / (weights.values[node] + LIKENESS)),
    );
    const worstCase = usual.map((here, node) => {
      const gained = (stretch?.values[node] ?? 1) ** GRAIN_POWER - 1;
      return Math.max(here, this.sharp.values[node]) * (1 + gained * Math.min(1, weights.values[node] / IN_REACH));
    });
    return [
      { factor: usual, knee },
      { factor: worstCase, knee },
    ];
  }

  private overall(): { factor: number; knee: number } {
    const recent = this.fresh.slice(-Math.max(RECENT, Math.round(RECENT_SHARE * this.fresh.length)));
    const factor = fit([recent], 0, 1, [1, WIDEST]);
    if (factor > 1 || recent.length < RECENT || !this.mayNarrow) return { factor, knee: 0 };
    // Up to the noise of a touch, the variance comes from that noise and not from the prior.
    const knee = recent.reduce((sum, { noise }) => sum + noise, 0) / recent.length;
    return { factor: fit([recent, this.leftOut], knee, MARGIN, [NARROWEST, 1]), knee };
  }
}

/** The smallest factor in a range at which no set of trials is surprising. */
function fit(sets: readonly (readonly Trial[])[], knee: number, margin: number, [low, high]: [number, number]): number {
  const suffices = (factor: number): boolean =>
    sets.every((trials) => {
      const expected = ({ variance, noise }: Trial): number => scaled(variance, factor / margin ** 2, knee) + noise;
      return (
        trials.reduce((sum, trial) => sum + Math.min(CAP ** 2, trial.error ** 2 / expected(trial)), 0) <= trials.length
      );
    });
  if (suffices(low)) return low;
  for (let k = 0; k < HALVINGS; k++) {
    const middle = Math.sqrt(low * high);
    if (suffices(middle)) high = middle;
    else low = middle;
  }
  return high;
}
