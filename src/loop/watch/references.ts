import { mean } from '../../linalg/averages.js';
import type { Repeat } from './drift-fit.js';
import { SLIP } from './tuning.js';

/** A visit ends after so many touches, whether or not they agree. */
const LONGEST_VISIT = 8;
/** The touches that it takes to confirm a jump. */
export const CONFIRMING = 3;
/** A point's level is the mean of its latest heights, so that a drift which is not yet followed does not add up. */
const LATEST = 3;
/** A scatter with so many degrees of freedom counts double, as in Student's t. */
const FEW = 2;

/** What the touches of a visit are judged by. */
export interface Yardstick {
  readonly sigma: number;
  /** The drift that is being taken out. */
  readonly driftAt: (time: number) => number;
  /** The smallest jump that matters. */
  readonly harmless: number;
}

const lowerMedian = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];

/** The heights of a run's reference points, visit by visit. A visit is one touch, or several if that one is off. */
export class References {
  private readonly visits: (readonly Repeat[])[] = [];
  private open: Repeat[] = [];

  get count(): number {
    return this.visits.length;
  }

  /** Whether the point has to be touched again before its visit says anything. */
  get isOpen(): boolean {
    return this.open.length > 0;
  }

  /** Those of the visits that are over, less the ones that met a chip. */
  repeats(yardstick: Yardstick): Repeat[] {
    return this.visits.flatMap((visit) => withoutChips(visit, yardstick));
  }

  /** Where a point lies in the frame of the first touch. Undefined until a visit has shown that. */
  levelOf(point: number, yardstick: Yardstick): number | undefined {
    const latest = this.repeats(yardstick)
      .filter((repeat) => repeat.point === point)
      .slice(-LATEST);
    return latest.length > 0 ? mean(latest.map(({ time, height }) => height - yardstick.driftAt(time))) : undefined;
  }

  /** Gives up the visit under way. */
  abandon(): void {
    this.open = [];
  }

  /**
   * Returns the size of the slip, if this touch has confirmed one. Such a visit is not kept.
   * @param mayJump After a pause, a jump is no slip.
   */
  add(repeat: Repeat, yardstick: Yardstick, mayJump = false): number | undefined {
    const { sigma, driftAt, harmless } = yardstick;
    const level = this.levelOf(repeat.point, yardstick);
    const offOf = ({ time, height }: Repeat): number => height - driftAt(time) - (level ?? 0);
    const visit = (this.open = [...this.open, repeat]);
    const offs = visit.map(offOf);
    const [last, before = NaN] = offs.toReversed();
    const isExpected = level !== undefined && Math.abs(last) <= Math.max(SLIP.repeatSigmas * sigma, 0.7 * harmless);
    const agrees = Math.abs(last - before) <= SLIP.agreeSigmas * sigma;
    const isBorneOut = agrees && (level === undefined || visit.length >= CONFIRMING);
    if (!isExpected && !isBorneOut && visit.length < LONGEST_VISIT) return undefined;

    const clean = withoutChips(visit, yardstick);
    const jump = mean(clean.map(offOf));
    if (level !== undefined && !mayJump && Math.abs(jump) > Math.max(harmless, SLIP.sigmas * sigma)) {
      // A probe that is noisier than it was said to be has not slipped. More touches tell which it is.
      const { scatter, freedom } = this.scatter(clean, yardstick);
      const isLast = visit.length >= LONGEST_VISIT;
      const least = SLIP.scatters * scatter * (isLast ? 1 : 1 + FEW / freedom);
      const isSlip = clean.length > 1 && (scatter <= SLIP.asStated * sigma || Math.abs(jump) > least);
      if (isSlip) this.abandon();
      if (isSlip || !isLast) return isSlip ? jump : undefined;
    }
    this.open = [];
    this.visits.push(visit);
    return undefined;
  }

  /** From the steps between one repeat and the next, less that into this visit. */
  private scatter(visit: readonly Repeat[], yardstick: Yardstick): { scatter: number; freedom: number } {
    const { driftAt } = yardstick;
    const steps = [this.repeats(yardstick), visit].flatMap((list) =>
      list.slice(1).flatMap(({ point, time, height }, k) => {
        const previous = list[k];
        return point === previous.point ? height - driftAt(time) - previous.height + driftAt(previous.time) : [];
      }),
    );
    return { scatter: Math.hypot(...steps) / Math.sqrt(2 * steps.length), freedom: steps.length };
  }
}

function withoutChips(visit: readonly Repeat[], { sigma, driftAt }: Yardstick): Repeat[] {
  const levels = visit.map(({ time, height }) => height - driftAt(time));
  // A short visit ends on a touch that was expected or borne out. A long one shows its own scatter.
  const isShort = visit.length <= CONFIRMING;
  const usual = isShort ? levels[levels.length - 1] : lowerMedian(levels);
  const offs = levels.map((level) => Math.abs(level - usual));
  const scatter = isShort ? sigma : Math.max(sigma, lowerMedian(offs));
  return visit.filter((_, k) => offs[k] <= SLIP.chipSigmas * scatter);
}
