/**
 * The constants of a run's watch on its machine, each with how it was chosen, in the words of src/filter/tuning.ts.
 * They were tuned on the parts `warp`, `dent` and `plane`. A sigma is the noise of one touch.
 */

/** When the probe returns to its reference point. */
export const SCHEDULE = {
  /** A smaller budget has no touch to spare. Judgement. */
  leastBudget: 50,
  /** At most so many touches in a row go unchecked. With the three that confirm a slip, it is named within twelve. */
  unchecked: 9,
  /** The first visits come that often in any case, since a warm-up is fastest then. Judgement. */
  earlyVisits: 3,
  /** Later, while the model's predictions check the machine, they come after so many touches, or this share of all. Judgement. */
  longest: 30,
  longestShare: 0.25,
  /** With no tolerance, a slip is not hunted on a surface that will stay this many times as uncertain. Judgement. */
  lostIn: 2,
  /** Its sigma may yet fall with this power of the touches. Measured: with 2, `franke` went unwatched and ended at 10 µm. */
  fastestFall: 4,
  /** The same for the median sigma of a part that is rough all over. Judgement: twice the power of a thin plate's own. */
  roughFall: 1,
  /** That has to show within this share of the budget, since later touches go where the surface is least sure. Judgement. */
  lostBy: 0.55,
  /** A surprise brings the next visit forward, but not to within so many touches of the last. Judgement. */
  shortest: 3,
} as const;

/** What tells a slip from noise, from a chip and from drift. */
export const SLIP = {
  /** A reference touch is made again if it is this many sigmas off. Statistical: noise passes it once in 5,000 visits. */
  repeatSigmas: 4.5,
  /** Two agree within this many. Statistical: four sigmas of their difference. */
  agreeSigmas: 5.7,
  /** One that is this many from the others of its visit met a chip. Judgement. */
  chipSigmas: 12,
  /** A jump of this many is a slip. Judgement: midway between a fast warm-up's first step and the slip below. */
  sigmas: 6,
  /** The repeats bear the sigma out while their scatter is within this many. Judgement. */
  asStated: 1.35,
  /** If they do not, a slip is this many of their scatter. Statistical: noise passes it about once in 1,000 long visits. */
  scatters: 4,
  /** A touch checks the machine if its prediction rules out a slip of this many: 50 µm for a probe of 5 µm. */
  soughtSigmas: 10,
  /** It does so with this logarithm of the odds. Statistical: a slipped touch passes less than once in 3,000. */
  ruledOut: 6,
  /** In millimetres. A jump that is smaller than this and than the tolerance is followed as drift. Judgement. */
  harmless: 0.03,
} as const;

/** The prior on drift. */
export const DRIFT = {
  /** The chance that a machine drifts. Statistical: a sound one then seems to in under 1% of runs. */
  chance: 0.1,
  /** Its size in 100 touches, or a warm-up's in all: sigmas, and the chance of each. Judgement. */
  sizes: [
    [5, 0.6],
    [25, 0.3],
    [125, 0.1],
  ],
  /** The time constants that a warm-up may have, in touches. Measured: with only every other one, a warm-up of ten sigmas was fitted too boldly. */
  warmUps: [8, 11, 16, 23, 32, 45, 64],
  /** An irregular drift is straight over at least so many touches, and has at most so many such pieces. Judgement. */
  shortestPiece: 12,
  mostPieces: 10,
  /** From this chance of a drift, the reference is touched often until that is settled. Judgement. */
  doubt: 0.15,
  /** The faces are solved again when the correction of a touch has changed by this many sigmas. Judgement. */
  worthApplying: 0.2,
} as const;

/** When the repeats overrule a stated sigma. */
export const NOISE = {
  /** The true one lies between these multiples of it. Judgement. */
  range: [0.2, 20],
  /** The odds against it that it takes. Statistical: a right one meets them in under 1% of runs, however often it is tried. */
  overruled: 100,
  /** From these odds, the reference is touched again at once, up to so many repeats in all. Judgement. */
  doubt: 3,
  mostRepeats: 14,
  /** The new sigma is this quantile of what the repeats allow. Judgement: it errs on the wide side. */
  quantile: 0.7,
} as const;
