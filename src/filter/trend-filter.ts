import type { Band } from '../linalg/band.js';
import { Cholesky } from '../linalg/cholesky.js';
import { denseBand } from '../linalg/dense.js';
import { addScaled, innerProduct } from '../linalg/vector.js';
import type { KalmanFilter } from './kalman-filter.js';
import { LocalCovariance } from './local-covariance.js';
import type { Net } from './net.js';
import type { NormalEquations } from './normal-equations.js';

/** What a face needs of a filter for the offsets from its chart. */
export type OffsetFilter = Pick<
  KalmanFilter,
  'net' | 'offsets' | 'covarianceBand' | 'covarianceTimes' | 'responseTo' | 'observe' | 'variance' | 'varianceLattice'
>;

/** What the points say of a mode is a difference, which is good to about this share of its larger term. */
const ROUNDING = 1e-9;

/** The banded prior leaves the plane to the points anyway. Taking theirs off each mode spares the solves much rounding. */
function withoutPlanes(modes: readonly Float64Array[], { net, matrix }: NormalEquations): Float64Array[] {
  const planes = [net.state(() => 1), net.state((u) => u - 0.5), net.state((_, v) => v - 0.5)];
  const pulled = planes.map((plane) => matrix.times(plane));
  const ridge = 1 + ROUNDING * innerProduct(planes[0], pulled[0]);
  const factor = new Cholesky(denseBand(3, (i, j) => innerProduct(planes[i], pulled[j]) + (i === j ? ridge : 0)));
  return modes.map((mode) => {
    const weights = factor.solve(Float64Array.from(pulled, (one) => innerProduct(one, mode)));
    return planes.reduce((sum, plane, k) => addScaled(sum, plane, -weights[k]), mode.slice());
  });
}

/** Takes a weighted sum of the first vectors off `from`. They go four at a time, which writes it a quarter as often. */
function subtractAll(from: Float64Array, vectors: readonly Float64Array[], weights: readonly number[]): Float64Array {
  let i = 0;
  for (; i + 3 < weights.length; i += 4) {
    const [a, b, c, d] = vectors.slice(i, i + 4);
    const [p, q, r, s] = weights.slice(i, i + 4);
    for (let k = 0; k < from.length; k++) from[k] -= p * a[k] + q * b[k] + (r * c[k] + s * d[k]);
  }
  for (; i < weights.length; i++) addScaled(from, vectors[i], -weights[i]);
  return from;
}

/**
 * The filter for a state Φθ + g: a trend of a few dense modes Φ with θ ~ N(0, I), plus the local part g under the banded
 * prior. With Σ the covariance of a banded filter that has the same points, and M their information, the covariance is
 *
 *     Σ + R C Rᵀ,  where R = Φ − ΣMΦ and C⁻¹ = I + (MΦ)ᵀR.
 *
 * Both parts are positive, so nothing cancels however vague the trend is. Later points are taken off in covariance form.
 */
export class TrendFilter implements OffsetFilter {
  readonly net: Net;
  readonly offsets: Float64Array;
  /** Of g alone, as of the batch. */
  readonly localOffsets: Float64Array;
  private readonly modes: readonly Float64Array[];
  /** Of C⁻¹. */
  private readonly factor: Cholesky;
  /** Their outer products sum to R C Rᵀ. */
  private readonly roots: readonly Float64Array[];
  /** For each later point, a vector whose outer product it has taken off the covariance. */
  private readonly gains: Float64Array[] = [];
  private readonly responses = new Map<Float64Array, Float64Array>();
  private local?: LocalCovariance;

  /** @param banded It has `points` and no others, and is left as it is. */
  constructor(
    private readonly banded: KalmanFilter,
    private readonly points: NormalEquations,
    shapes: readonly Float64Array[],
  ) {
    const modes = (this.modes = withoutPlanes(shapes, points));
    this.net = banded.net;
    const pulled = modes.map((mode) => points.matrix.times(mode));
    const followed = banded.covarianceTimesEach(pulled.map((one) => one.slice()));
    const rests = modes.map((mode, j) => addScaled(mode.slice(), followed[j], -1));
    const ridges = modes.map((mode, j) => 1 + ROUNDING * innerProduct(mode, pulled[j]));
    const information = (i: number, j: number): number => innerProduct(pulled[i], rests[j]) + (i === j ? ridges[i] : 0);
    this.factor = new Cholesky(denseBand(modes.length, information));
    const weights = this.factor.solve(Float64Array.from(rests, (rest) => innerProduct(rest, points.offsetVector)));
    this.offsets = rests.reduce((sum, rest, j) => addScaled(sum, rest, weights[j]), banded.offsets.slice());
    this.localOffsets = modes.reduce((sum, mode, j) => addScaled(sum, mode, -weights[j]), this.offsets.slice());
    this.roots = this.whitened(rests);
  }

  /** For each control point, the share of g that the batch determines. */
  get localFreedom(): Float64Array {
    const { banded, points, roots } = this;
    const freedom = banded.covarianceBand.productDiagonal(points.matrix);
    this.whitened(this.modes.map((mode) => mode.slice())).forEach((mode, j) => {
      const pulled = points.matrix.times(roots[j]);
      for (let k = 0; k < freedom.length; k++) freedom[k] -= (mode[k] - roots[j][k]) * pulled[k];
    });
    return freedom;
  }

  get covarianceBand(): Band {
    return this.covariance.band;
  }

  observe(u: number, v: number, offset: number, sigma: number, entries?: ReadonlyMap<Float64Array, number>): void {
    const row = this.net.rowAt(u, v);
    const gain = this.covarianceTimes(row.slice());
    const variance = Math.max(0, innerProduct(row, gain)) + sigma * sigma;
    addScaled(this.offsets, gain, (offset - innerProduct(row, this.offsets)) / variance);
    for (const [vector, response] of this.responses)
      addScaled(response, gain, ((entries?.get(vector) ?? 0) - innerProduct(row, response)) / variance);
    this.covariance.shrink(gain, variance);
    this.gains.push(gain.map((entry) => entry / Math.sqrt(variance)));
  }

  covarianceTimes(x: Float64Array): Float64Array {
    const support = [...x.keys()].filter((k) => x[k] !== 0);
    const [added, taken] = [this.roots, this.gains].map((vectors) =>
      vectors.map((vector) => support.reduce((sum, k) => sum + vector[k] * x[k], 0)),
    );
    this.banded.covarianceTimes(x);
    return subtractAll(x, [...this.roots, ...this.gains], [...added.map((weight) => -weight), ...taken]);
  }

  responseTo(x: Float64Array): Float64Array {
    const response = this.responses.get(x) ?? this.covarianceTimes(x.slice());
    this.responses.set(x, response);
    return response;
  }

  variance(u: number, v: number): number {
    return this.covariance.variance(u, v);
  }

  varianceLattice(us: Float64Array, vs: Float64Array): Float64Array {
    return this.covariance.lattice(us, vs);
  }

  private get covariance(): LocalCovariance {
    if (this.local) return this.local;
    this.local = new LocalCovariance(this.net, this.banded.covarianceBand.clone());
    for (const root of this.roots) this.local.shrink(root, -1);
    return this.local;
  }

  /** Overwrites the columns X with XU⁻¹, where UᵀU = C⁻¹. */
  private whitened(columns: Float64Array[]): Float64Array[] {
    const { data, stride } = this.factor.upper;
    columns.forEach((column, j) => {
      subtractAll(
        column,
        columns,
        Array.from({ length: j }, (_, i) => data[i * stride + j - i]),
      );
      for (let k = 0; k < column.length; k++) column[k] /= data[j * stride];
    });
    return columns;
  }
}
