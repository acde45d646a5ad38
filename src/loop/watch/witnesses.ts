import { median } from '../../linalg/averages.js';
import type { Prediction } from '../../model/bars/calibration.js';
import { SLIP } from './tuning.js';

/** A touch is a surprise from this many sigmas of its prediction. */
const SURPRISE = 3;
/** A touch whose odds against a slip have this logarithm or less speaks for one. */
const SPEAKS_FOR = -1;
const RECENT = 9;

/** The touches since the last visit to the reference point. One that the model foretold closely shows that nothing had slipped. */
export class Witnesses {
  private visitedAt = 0;
  private predictions: (Prediction & { readonly time: number })[] = [];

  /** The sigmas of the latest predictions, whichever visit they came after. */
  private recent: number[] = [];

  /** Their median, or 0 while there are too few. */
  get usualSigma(): number {
    return this.recent.length < RECENT ? 0 : median(this.recent);
  }

  /** @param touches Those that had been made when the reference point was last where it should be. */
  restart(touches: number): void {
    [this.visitedAt, this.predictions] = [touches, []];
  }

  /** @param prediction Of a touch at a new place. */
  add(prediction: Prediction, time: number): void {
    this.predictions.push({ ...prediction, time });
    if (prediction.sigma < Infinity) this.recent = [...this.recent, prediction.sigma].slice(-RECENT);
  }

  touchesSinceVisit(now: number): number {
    return now - this.visitedAt;
  }

  /** Whether a close prediction has failed by about as much as a slip of this size. */
  suggest(slip: number): boolean {
    return this.predictions.some(
      ({ error, sigma }) => SURPRISE * sigma < slip && Math.abs(error) > Math.max(slip / 2, SURPRISE * sigma),
    );
  }

  /**
   * The number of touches that were surely made before any slip of this size. The model soon follows a slip, so no touch
   * counts after one that speaks for it, and each needs a later one to bear it out.
   */
  soundUpTo(slip: number): number {
    let [sound, latest] = [this.visitedAt, this.visitedAt];
    for (const { error, sigma, time } of this.predictions) {
      const against = ((slip - Math.abs(error)) ** 2 - error ** 2) / (2 * sigma ** 2);
      if (against <= SPEAKS_FOR) break;
      if (against >= SLIP.ruledOut) [sound, latest] = [latest, time + 1];
    }
    return sound;
  }
}
