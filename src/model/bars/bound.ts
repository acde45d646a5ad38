import { tails } from '../../linalg/normal-tail.js';
import type { Patch } from '../../spline/patch.js';
import type { Place } from '../../filter/chart.js';
import type { Estimate } from '../../filter/kalman-filter.js';
import { searchLattice, latticePeak, type Mask } from '../../filter/variance-peak.js';

/** A normal error lies within this many standard deviations 95 times in 100. */
export const SIGMAS_95 = 1.96;

const LEVELS = 48;
const HALVINGS = 16;
/** A common error is tried at this many sizes, up to this many of its sigmas. */
const [SHIFTS, WIDEST_SHIFT] = [24, 4];

const EVERYWHERE: Mask = () => true;

export interface Bound {
  /** With a chance of 95%, the error is within this at every place at once. */
  readonly bound95: number;
  /** The largest standard deviation of any one place. */
  readonly maxSigma: number;
}

/**
 * A surface has many places where it could be wrong, so one of them passes 1.96 of its own sigma almost surely.
 * This finds the size that the error is expected to pass at 0.05 places. The places are the corners and as many more,
 * evenly spread, as the data have degrees of freedom.
 *
 * @param edge Places in order along an outline. Each at which the variance peaks counts as a corner.
 * @param common One standard deviation of a further error that is the same at every place, and so has only one chance.
 */
export function boundOf(
  estimate: Estimate<Patch>,
  freedom: number,
  mask = EVERYWHERE,
  edge: readonly Place[] = [],
  common = 0,
): Bound {
  const { us, vs } = searchLattice(estimate);
  const variances = estimate.varianceLattice(us, vs);
  const peak = latticePeak(estimate, mask, us, vs, variances);
  const onEdge = edge.map(({ u, v }) => estimate.variance(u, v));
  if (!peak && edge.length === 0 && mask !== EVERYWHERE) return boundOf(estimate, freedom, EVERYWHERE, [], common);
  const maxSigma = Math.sqrt(onEdge.reduce((a, b) => Math.max(a, b), peak?.variance ?? 0));
  if (maxSigma === 0) return { bound95: SIGMAS_95 * common, maxSigma: common };

  const looks = new Float64Array(LEVELS + 1);
  looks[LEVELS] = 1;
  for (let i = 0, node = 0; i < us.length; i++) {
    for (let j = 0; j < vs.length; j++, node++) {
      const level = Math.min(LEVELS, Math.ceil((LEVELS * Math.sqrt(variances[node])) / maxSigma));
      if (level < LEVELS / 3 || !mask(us[i], vs[j])) continue;
      const isCorner = i % (us.length - 1) === 0 && j % (vs.length - 1) === 0;
      looks[level] += isCorner ? 1 : freedom / variances.length;
    }
  }
  onEdge.forEach((variance, k) => {
    const level = Math.ceil((LEVELS * Math.sqrt(variance)) / maxSigma);
    if (variance > onEdge[k - 1] && variance >= onEdge[k + 1] && level > 0) looks[Math.min(LEVELS, level)]++;
  });
  const passes = (sigmas: number): number =>
    looks.reduce((sum, count, level) => sum + (count && count * tails((sigmas * LEVELS) / level)), 0);
  const shift = common / maxSigma;
  const whole = Math.hypot(1, shift);
  let [low, high] = [SIGMAS_95 * whole, 8 * whole];
  for (let k = 0; k < HALVINGS; k++) {
    const sigmas = (low + high) / 2;
    if ((common > 0 ? shifted(passes, sigmas, shift) : passes(sigmas)) > 0.05) low = sigmas;
    else high = sigmas;
  }
  return { bound95: high * maxSigma, maxSigma: whole * maxSigma };
}

/** The chance that any place passes a size, when all are shifted by one normal error of standard deviation `shift`. */
function shifted(passes: (size: number) => number, size: number, shift: number): number {
  const reach = Math.min(size, WIDEST_SHIFT * shift);
  let chance = tails(reach / shift);
  for (let k = 0; k < SHIFTS; k++) {
    const [near, far] = [(reach * k) / SHIFTS, (reach * (k + 1)) / SHIFTS];
    const by = (near + far) / 2;
    chance += (tails(near / shift) - tails(far / shift)) * Math.min(1, (passes(size - by) + passes(size + by)) / 2);
  }
  return chance;
}
