import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { sum } from '../../linalg/averages.js';
import type { Information } from '../../model/terms/touch-information.js';
import type { DriftBasis } from './drift-shapes.js';
import { DRIFT, NOISE } from './tuning.js';

/** A height of a reference point. Each point has a level of its own, which is unknown. */
export interface Repeat {
  readonly point: number;
  readonly time: number;
  readonly height: number;
}

/** What repeats say about the basis's coefficients, each with a weight of 1. */
export interface RepeatEvidence extends Information {
  /** The sum of their squared distances from their points' means, and its degrees of freedom. */
  readonly squares: number;
  readonly freedom: number;
}

export interface Drift {
  /** The chance that there is one. All else is on the condition that there is. */
  readonly chance: number;
  /** How much higher the part reads than at the first touch. */
  readonly at: (time: number) => number;
  /** The root of the mean variance of that, over some times. */
  readonly sigmaOver: (times: readonly number[]) => number;
}

/** One shape at one size. Its prior is in sigmas, so that all of this holds for any noise. */
interface Hypothesis {
  readonly columns: readonly number[];
  /** The logarithm of its share of the prior, less that of its Occam factor. */
  readonly logWeight: number;
  /** How much of the sum of squares it explains. */
  readonly gain: number;
  readonly mean: readonly number[];
  /** Rows whose outer products sum to the coefficients' covariance, for a noise of 1. */
  readonly roots: readonly (readonly number[])[];
}

function logSum(logs: readonly number[]): number {
  const top = Math.max(...logs);
  return top + Math.log(sum(logs.map((log) => Math.exp(log - top))));
}

export function repeatEvidence(repeats: readonly Repeat[], basis: DriftBasis): RepeatEvidence {
  const points = [...new Set(repeats.map(({ point }) => point))];
  const { size } = basis;
  const products = new Matrix(size + 1, size + 1);
  for (const point of points) {
    const own = repeats.filter((repeat) => repeat.point === point);
    const rows = new Matrix(own.map(({ time, height }) => [...basis.row(time), height])).center('column');
    products.add(rows.transpose().mmul(rows));
  }
  return {
    matrix: products.subMatrix(0, size - 1, 0, size - 1),
    pull: products.getColumn(size).slice(0, size),
    squares: products.get(size, size),
    freedom: repeats.length - points.length,
  };
}

function hypotheses({ matrix, pull }: Information, { shapes }: DriftBasis): Hypothesis[] {
  return shapes.flatMap(({ columns, weight }) =>
    DRIFT.sizes.flatMap(([size, share]): Hypothesis[] => {
      const information = matrix.selection(columns, columns).add(Matrix.eye(columns.length).div(size ** 2));
      const factor = new CholeskyDecomposition(information.add(information.transpose()).div(2));
      if (!factor.isPositiveDefinite()) return [];
      const root = inverse(factor.lowerTriangularMatrix);
      const whitened = root.mmul(Matrix.columnVector(columns.map((column) => pull[column])));
      const occam = sum(factor.lowerTriangularMatrix.diag().map((pivot) => Math.log(pivot * size)));
      const [mean, roots] = [root.transpose().mmul(whitened).to1DArray(), root.to2DArray()];
      const logWeight = Math.log(DRIFT.chance * weight * share) - occam;
      return [{ columns, logWeight, gain: whitened.dot(whitened), mean, roots }];
    }),
  );
}

/**
 * Averages over the shapes and sizes of drift, each by its marginal likelihood.
 * @param evidence In units in which a touch has a weight of 1.
 */
export function fitDrift(evidence: Information, basis: DriftBasis, sigma: number): Drift {
  const all = hypotheses(evidence, basis);
  const logs = all.map(({ logWeight, gain }) => logWeight + gain / (2 * sigma ** 2));
  const total = logSum(logs);
  const likely = all
    .map((one, k) => ({ ...one, share: Math.exp(logs[k] - total) }))
    .filter(({ share }) => share > 1e-4);
  const moments = (time: number): { mean: number; variance: number } => {
    const row = basis.row(time);
    let [mean, square] = [0, 0];
    for (const { columns, share, roots, mean: coefficients } of likely) {
      const times = (values: readonly number[]): number => sum(columns.map((column, k) => row[column] * values[k]));
      const own = times(coefficients);
      mean += share * own;
      square += share * (own ** 2 + sigma ** 2 * sum(roots.map((root) => times(root) ** 2)));
    }
    return { mean, variance: Math.max(0, square - mean ** 2) };
  };
  const coefficients = new Array<number>(basis.size).fill(0);
  for (const { columns, share, mean } of likely)
    columns.forEach((column, k) => (coefficients[column] += share * mean[k]));
  return {
    chance: 1 / (1 + (1 - DRIFT.chance) * Math.exp(-total)),
    at: (time) => sum(basis.row(time).map((entry, k) => entry * coefficients[k])),
    sigmaOver: (times) => Math.sqrt(sum(times.map((time) => moments(time).variance)) / (times.length || 1)),
  };
}

/** Steps in the logarithm of the noise, over its range. */
const NOISE_STEPS = 80;

/** The odds against a stated noise, whatever the drift, and the noise that the repeats show if it is wrong. */
export function fitNoise(evidence: RepeatEvidence, basis: DriftBasis, stated: number): { odds: number; sigma: number } {
  const all = [{ logWeight: Math.log(1 - DRIFT.chance), gain: 0 }, ...hypotheses(evidence, basis)];
  const logLikelihood = (sigma: number): number =>
    logSum(all.map(({ logWeight, gain }) => logWeight - (evidence.squares - gain) / (2 * sigma ** 2))) -
    evidence.freedom * Math.log(sigma);
  const [low, high] = NOISE.range;
  const sigmas = Array.from({ length: NOISE_STEPS + 1 }, (_, k) => stated * low * (high / low) ** (k / NOISE_STEPS));
  const logs = sigmas.map(logLikelihood);
  const total = logSum(logs);
  let below = 0;
  const at = logs.findIndex((log) => (below += Math.exp(log - total)) >= NOISE.quantile);
  return { odds: Math.exp(total - logLikelihood(stated)) / sigmas.length, sigma: sigmas[at] };
}
