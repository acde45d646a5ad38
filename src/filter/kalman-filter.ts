import type { Band } from '../linalg/banded/band.js';
import type { Block } from '../linalg/banded/block.js';
import { Cholesky } from '../linalg/banded/cholesky.js';
import { addScaled, subtract, type Vec3 } from '../linalg/vector.js';
import type { Patch } from '../spline/patch.js';
import { Surface } from '../spline/surface.js';
import { LocalCovariance } from './local-covariance.js';
import type { Chart } from './chart.js';
import { Net } from './net.js';
import type { NormalEquations } from './normal-equations.js';

/** A surface and how well it is known. */
export interface Estimate<Shape extends Patch = Surface> {
  readonly surface: Shape;
  /** The variance of the surface point at (u, v), in any one direction. */
  variance(u: number, v: number): number;
  /** The same for every pair of `us` and `vs`, row by row. */
  varianceLattice(us: Float64Array, vs: Float64Array): Float64Array;
}

/** How far a point lay from the prediction, and the variance that the filter expected of each coordinate of that. */
export interface Innovation {
  readonly residual: Vec3;
  readonly variance: number;
}

interface Solution {
  readonly factor: Cholesky;
  /** The control points' offsets from the base surface, for x, y and z. */
  readonly offsets: readonly Float64Array[];
  /** Σx for each x that `responseTo` was asked for. */
  readonly responses: Map<Float64Array, Float64Array>;
  covariance?: LocalCovariance;
  surface?: Surface;
}

/**
 * Huang and Qian's Kalman filter for a B-spline surface, in banded information form.
 *
 * It assumes that each point's noise is independent, Gaussian and the same in every direction, that the point's
 * parameters are right, and that the net can represent the part. Its variances know nothing of any other error.
 */
export class KalmanFilter implements Estimate {
  private readonly information: Band;
  private readonly vectors: readonly Float64Array[];
  private solution?: Solution;

  /**
   * @param base The prior's mean, P₀.
   * @param prior The inverse of the prior's covariance, in the order of `Net.index`.
   */
  constructor(
    readonly base: Surface,
    prior: Band,
    readonly net = new Net(base.u, base.v),
  ) {
    this.information = prior.clone();
    this.vectors = [0, 1, 2].map(() => new Float64Array(this.net.size));
  }

  /** A filter in a chart's own coordinates, where x and y are lengths along u and v, and z is the offset. */
  static over({ width, height }: Pick<Chart, 'width' | 'height'>, net: Net, prior: Band): KalmanFilter {
    return new KalmanFilter(Surface.plane(net.u, net.v, [0, 0, 0], width, height), prior, net);
  }

  /** Batch mode (equations 7 and 8) for points of one sensor. The solve waits until a result is asked for. */
  updateBatch(points: NormalEquations, sigma: number): this {
    const weight = 1 / (sigma * sigma);
    this.information.addScaled(points.matrix, weight);
    this.vectors.forEach((vector, axis) => addScaled(vector, points.vectors[axis], weight));
    this.solution = undefined;
    return this;
  }

  /** Incremental mode (equations 4 to 6): one banded solve for the gain, and one rank-one update of the factor. */
  update(u: number, v: number, point: Vec3, sigma: number): Innovation {
    return this.absorb(u, v, subtract(point, this.base.point(u, v)), sigma);
  }

  /**
   * The same for a point that lies straight over (u, v) of the base surface.
   * @param entries For each x of `responseTo` that has grown by h aᵀ / sigma² with this point, its h.
   */
  observe(u: number, v: number, offset: number, sigma: number, entries?: ReadonlyMap<Float64Array, number>): void {
    this.absorb(u, v, [0, 0, offset], sigma, entries);
  }

  private absorb(
    u: number,
    v: number,
    offset: Vec3,
    sigma: number,
    entries?: ReadonlyMap<Float64Array, number>,
  ): Innovation {
    const solution = this.solve();
    const row = this.net.rowAt(u, v);
    const { support } = this.net.weightsAt(u, v);
    const alongRow = (state: Float64Array): number => support.reduce((sum, k) => sum + row[k] * state[k], 0);
    const weight = 1 / (sigma * sigma);

    const gain = solution.factor.solve(row.slice());
    const variance = alongRow(gain) + sigma * sigma;
    const [x, y, z] = solution.offsets.map((state, axis) => {
      const residual = offset[axis] - alongRow(state);
      addScaled(state, gain, residual / variance);
      return residual;
    });
    for (const [vector, response] of solution.responses)
      addScaled(response, gain, ((entries?.get(vector) ?? 0) - alongRow(response)) / variance);
    solution.covariance?.shrink(gain, variance);
    solution.surface = undefined;

    for (const k of support) {
      for (let axis = 0; axis < 3; axis++) this.vectors[axis][k] += weight * row[k] * offset[axis];
      for (const l of support) {
        if (k <= l) this.information.data[this.information.offset(k, l)] += weight * row[k] * row[l];
      }
    }
    for (const k of support) row[k] /= sigma;
    solution.factor.rankOneUpdate(row);
    return { residual: [x, y, z], variance };
  }

  get surface(): Surface {
    const solution = this.solve();
    if (solution.surface) return solution.surface;
    const { net } = this;
    const controls = this.base.controls.slice();
    for (let i = 0, at = 0; i < net.u.count; i++) {
      for (let j = 0; j < net.v.count; j++) {
        for (let axis = 0; axis < 3; axis++) controls[at++] += solution.offsets[axis][net.index(i, j)];
      }
    }
    return (solution.surface = new Surface(net.u, net.v, controls));
  }

  /** The control points' offsets along the chart's normal, as a state vector. */
  get offsets(): Float64Array {
    return this.solve().offsets[2];
  }

  /** Σ between the control points that share a cell. */
  get covarianceBand(): Band {
    return this.covariance().band;
  }

  /** Overwrites x with Σx. */
  covarianceTimes(x: Float64Array): Float64Array {
    return this.solve().factor.solve(x);
  }

  /** Σx for each column x. */
  covarianceTimesEach(xs: Block): Block {
    return this.solve().factor.solveEach(xs);
  }

  /** Σx for an x that changes only as `observe` is told. The result is the filter's own, and `update` keeps it current without a solve. */
  responseTo(x: Float64Array): Float64Array {
    const { responses } = this.solve();
    const response = responses.get(x) ?? this.covarianceTimes(x.slice());
    responses.set(x, response);
    return response;
  }

  variance(u: number, v: number): number {
    return this.covariance().variance(u, v);
  }

  varianceLattice(us: Float64Array, vs: Float64Array): Float64Array {
    return this.covariance().lattice(us, vs);
  }

  private solve(): Solution {
    if (this.solution) return this.solution;
    const factor = new Cholesky(this.information);
    const solved = (vector: Float64Array): Float64Array =>
      vector.some(Boolean) ? factor.solve(vector.slice()) : vector.slice();
    return (this.solution = { factor, offsets: this.vectors.map(solved), responses: new Map() });
  }

  private covariance(): LocalCovariance {
    const solution = this.solve();
    return (solution.covariance ??= new LocalCovariance(this.net, solution.factor.selectedInverse()));
  }
}
