import { Cholesky } from '../linalg/banded/cholesky.js';
import { NotPositiveDefinite } from '../linalg/banded/factor-band.js';
import { PLANES } from '../filter/tuning.js';
import { minimize } from '../linalg/minimize.js';
import type { NormalEquations } from '../filter/normal-equations.js';
import type { Smoothness, SmoothnessPrior } from './prior.js';

/** The forms of the prior, from a thin plate to a surface that keeps its curvature. */
export const STIFF_LENGTHS: readonly number[] = [0, 0.2];
/** The search's step, as a factor on the roughness. */
const STEP = 2.5;
/** Sums of squares are good to about this share of their size. */
const ROUNDING = 1e-14;

export interface Learned {
  readonly smoothness: Smoothness;
  /** -2 log of the offsets' marginal likelihood, less a constant. Lower is better, also from one net to another. */
  readonly deviance: number;
  /** The standard deviation of a point of weight 1. */
  readonly noise: number;
}

export interface Search {
  readonly start: Smoothness;
  readonly roughnessRange: readonly [number, number];
  /** `weighted`: each point's weight is 1 / sigma². `unknown`: so it is up to one factor, which is estimated too. */
  readonly noise: 'weighted' | 'unknown';
  /** The forms to try. The default is all. */
  readonly stiffLengths?: readonly number[];
}

/**
 * The smoothness under which the measured offsets are most likely (restricted maximum likelihood).
 * The points must not lie on one line. With unknown noise, the roughness is in multiples of that noise.
 */
export function learnSmoothness(prior: SmoothnessPrior, points: NormalEquations, search: Search): Learned {
  const { start, roughnessRange } = search;
  let best: Learned = { smoothness: start, deviance: Infinity, noise: 1 };
  for (const stiffLength of search.stiffLengths ?? STIFF_LENGTHS) {
    const deviance = (logRoughness: number): number => {
      const tried = score(prior, points, { roughness: Math.exp(logRoughness), stiffLength }, search.noise);
      if (tried.deviance < best.deviance) best = tried;
      return tried.deviance;
    };
    minimize(deviance, Math.log(start.roughness), Math.log(STEP), [
      Math.log(roughnessRange[0]),
      Math.log(roughnessRange[1]),
    ]);
  }
  return best;
}

/**
 * If points of known noise are a plane within that noise, the most roughness that they do not rule out.
 * @param roughnessRange Its lower end stands for a plane.
 */
export function smoothnessOfPlane(
  prior: SmoothnessPrior,
  points: NormalEquations,
  [least, most]: Search['roughnessRange'],
): Smoothness | undefined {
  const stiffLength = STIFF_LENGTHS[STIFF_LENGTHS.length - 1];
  const devianceAt = (roughness: number): number =>
    score(prior, points, { roughness, stiffLength }, 'weighted').deviance;
  const flat = devianceAt(least);
  if (!Number.isFinite(flat)) return undefined;
  let [best, before, roughness] = [flat, flat, least];
  let limit: number | undefined;
  // The search goes on well past the limit, since one point that is far off shows only at a much greater roughness.
  while (roughness < Math.min(most, STEP ** 5 * (limit ?? most))) {
    const deviance = devianceAt((roughness *= STEP));
    if (deviance < best) [best, limit] = [deviance, undefined];
    if (best < flat - PLANES.bentFrom) return undefined;
    const over = deviance - best - PLANES.ruledOutFrom;
    if (over > 0) limit ??= roughness / STEP ** (over / (deviance - before) || 0);
    before = deviance;
  }
  return { roughness: limit ?? most, stiffLength };
}

function score(
  prior: SmoothnessPrior,
  points: NormalEquations,
  smoothness: Smoothness,
  noise: Search['noise'],
): Learned {
  let factor: Cholesky;
  try {
    factor = new Cholesky(prior.information(smoothness, Infinity).addScaled(points.matrix, 1));
  } catch (error) {
    // At the ends of the range, the prior or the data can be lost in the other's rounding.
    if (error instanceof NotPositiveDefinite) return { smoothness, deviance: Infinity, noise: 1 };
    throw error;
  }
  const explained = factor.whiten(points.offsetVector.slice()).reduce((sum, value) => sum + value * value, 0);
  const squares = Math.max(points.offsetSquares - explained, ROUNDING * points.offsetSquares, Number.MIN_VALUE);
  const complexity = factor.logDeterminant - prior.logDeterminant(smoothness);
  if (noise === 'weighted') return { smoothness, deviance: complexity + squares, noise: 1 };
  const freedom = points.count - 3;
  return { smoothness, deviance: complexity + freedom * Math.log(squares), noise: Math.sqrt(squares / freedom) };
}
