/** A reported height lies within this share of a step of a whole number of steps. The rest is its rounding in print. */
const ROUNDING = 0.1;
/** Heights with no steps may seem to have some with this chance. */
const BY_CHANCE = 1e-4;
/** So many ties show steps by themselves, since two touches of a finer machine hardly ever tie. */
const FEWEST_TIES = 8;
/** Bounds the search on a part that is very tall for its probe. */
const MOST_TRIALS = 200_000;

/** The largest step between two sizes in which all the heights are reported, if there is one. */
export function stepOf(heights: readonly number[], [finest, coarsest]: readonly [number, number]): number | undefined {
  const levels = [...new Set(heights)].sort((a, b) => a - b);
  const range = levels[levels.length - 1] - levels[0];
  const most = Math.min(MOST_TRIALS, Math.floor(range / finest));
  const hasTies = heights.length - levels.length >= Math.max(FEWEST_TIES, heights.length / 2);
  // Heights that differ at all differ by a step or more.
  const closest = levels.reduce(
    (least, level, k) => (k > 0 ? Math.min(least, level - levels[k - 1]) : least),
    Infinity,
  );
  const fewest = Math.ceil(range / Math.min(coarsest, closest / (1 - 2 * ROUNDING)));
  for (let steps = Math.max(1, fewest); steps <= most; steps++) {
    // The lowest and the highest fit by construction, and each trial is one more chance for the others to.
    if (!hasTies && steps * (2 * ROUNDING) ** (levels.length - 2) > BY_CHANCE) return undefined;
    const fits = (level: number): boolean => {
      const count = ((level - levels[0]) / range) * steps;
      return Math.abs(count - Math.round(count)) <= ROUNDING;
    };
    if (levels.every(fits)) return range / steps;
  }
  return undefined;
}
