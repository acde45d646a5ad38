import type { Band } from '../linalg/banded/band.js';
import { Block } from '../linalg/banded/block.js';
import { Cholesky } from '../linalg/banded/cholesky.js';
import { denseBand } from '../linalg/dense.js';
import { addScaled, innerProduct } from '../linalg/vector.js';
import type { KalmanFilter } from './kalman-filter.js';
import { LocalCovariance } from './local-covariance.js';
import type { Net } from './net.js';
import type { NormalEquations } from './normal-equations.js';

/** What a face needs of a filter for the offsets from its chart. */
export type OffsetFilter = Pick<
  KalmanFilter,
  | 'net'
  | 'offsets'
  | 'covarianceBand'
  | 'covarianceTimes'
  | 'covarianceTimesEach'
  | 'responseTo'
  | 'observe'
  | 'variance'
  | 'varianceLattice'
>;

/** What the points say of a mode is a difference, which is good to about this share of its larger term. */
const ROUNDING = 1e-9;

/** The banded prior leaves the plane to the points anyway. Taking theirs off each mode spares the solves much rounding. */
function withoutPlanes(modes: Block, { net, matrix }: NormalEquations): Block {
  const planes = [net.state(() => 1), net.state((u) => u - 0.5), net.state((_, v) => v - 0.5)];
  const pulled = planes.map((plane) => matrix.times(plane));
  const ridge = 1 + ROUNDING * innerProduct(planes[0], pulled[0]);
  const factor = new Cholesky(denseBand(3, (i, j) => innerProduct(planes[i], pulled[j]) + (i === j ? ridge : 0)));
  const shares = new Block(3, modes.columns);
  pulled.forEach((one, k) => shares.row(k).set(modes.along(one)));
  return less(modes, Block.of(planes).times(factor.solveEach(shares)));
}

/** a − b, in the place of b. */
function less(a: Block, b: Block): Block {
  const [from, to] = [a.data, b.data];
  for (let k = 0; k < to.length; k++) to[k] = from[k] - to[k];
  return b;
}

/** The inner product of each column of a with the same one of b. */
function columnProducts(a: Block, b: Block): Float64Array {
  const [products, { stride, data }] = [new Float64Array(a.columns), a];
  for (let at = 0; at < data.length; at += stride)
    for (let j = 0; j < products.length; j++) products[j] += data[at + j] * b.data[at + j];
  return products;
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
  private readonly modes: Block;
  /** W, with WWᵀ = C. */
  private readonly whitening: Block;
  /** RW. The outer products of its columns sum to R C Rᵀ. */
  private readonly roots: Block;
  /** For each later point, a vector whose outer product it has taken off the covariance. */
  private readonly gains: Float64Array[] = [];
  private gainsBlock?: Block;
  private readonly responses = new Map<Float64Array, Float64Array>();
  private local?: LocalCovariance;

  /** @param banded It has `points` and no others, and is left as it is. */
  constructor(
    private readonly banded: KalmanFilter,
    private readonly points: NormalEquations,
    shapes: Block,
  ) {
    const modes = (this.modes = withoutPlanes(shapes, points));
    this.net = banded.net;
    const pulled = modes.after(points.matrix);
    const rests = less(modes, banded.covarianceTimesEach(pulled));
    const information = pulled.gram(rests);
    columnProducts(modes, pulled).forEach((term, j) => {
      information.data[information.offset(j, j)] += 1 + ROUNDING * term;
    });
    const factor = new Cholesky(information);
    const weights = factor.solve(rests.along(points.offsetVector));
    this.offsets = rests.addWeighted(banded.offsets.slice(), weights);
    this.localOffsets = modes.addWeighted(
      this.offsets.slice(),
      weights.map((weight) => -weight),
    );
    this.whitening = factor.inverseRoot();
    this.roots = rests.times(this.whitening);
  }

  /** For each control point, the share of g that the batch determines. */
  get localFreedom(): Float64Array {
    const { banded, points, roots } = this;
    const [whitened, pulled] = [this.modes.times(this.whitening), roots.after(points.matrix)];
    const negated = less(roots, whitened);
    return banded.covarianceBand
      .productDiagonal(points.matrix)
      .map((share, k) => share + innerProduct(negated.row(k), pulled.row(k)));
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
    this.gainsBlock = undefined;
  }

  covarianceTimes(x: Float64Array): Float64Array {
    const support: number[] = [];
    for (let k = 0; k < x.length; k++) if (x[k] !== 0) support.push(k);
    const added = this.roots.along(x);
    const taken = this.gains.map((gain) => support.reduce((sum, k) => sum + gain[k] * x[k], 0));
    this.roots.addWeighted(this.banded.covarianceTimes(x), added);
    this.gains.forEach((gain, k) => addScaled(x, gain, -taken[k]));
    return x;
  }

  covarianceTimesEach(xs: Block): Block {
    const { banded, roots, gains } = this;
    const product = banded.covarianceTimesEach(xs).addScaled(roots.times(roots.transposeTimes(xs)), 1);
    if (gains.length === 0) return product;
    const taken = (this.gainsBlock ??= Block.of(gains));
    return product.addScaled(taken.times(taken.transposeTimes(xs)), -1);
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
    return (this.local ??= new LocalCovariance(this.net, this.roots.addOuterTo(this.banded.covarianceBand.clone())));
  }
}
