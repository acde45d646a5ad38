import { innerProduct } from '../linalg/vector.js';
import { Surface } from '../spline/surface.js';
import type { Estimate, KalmanFilter } from '../filter/kalman-filter.js';
import type { Net } from '../filter/net.js';
import type { BiasSolution } from './scanner-bias.js';

/** An estimate that also knows how the errors at two places go together. */
export interface JointEstimate extends Estimate {
  readonly net: Net;
  /** The covariance of each control point with the surface at (u, v). */
  covarianceWith(u: number, v: number): Float64Array;
}

/** The filter's result, corrected for the scanners' systematic errors and widened by what is unknown of them. */
export class Posterior implements JointEstimate {
  readonly net: Net;
  readonly surface: Surface;
  readonly heights: Float64Array;
  private readonly modes: readonly Float64Array[];

  constructor(
    private readonly filter: KalmanFilter,
    readonly bias?: BiasSolution,
  ) {
    this.net = filter.net;
    this.modes = bias?.modes ?? [];
    this.heights = bias ? filter.heights.map((height, k) => height - bias.correction[k]) : filter.heights;
    this.surface = bias ? raised(this.net, filter.base, this.heights) : filter.surface;
  }

  variance(u: number, v: number): number {
    const known = this.filter.variance(u, v);
    if (this.modes.length === 0) return known;
    const { support, weights } = this.net.weightsAt(u, v);
    const at = (mode: Float64Array): number => support.reduce((sum, k, n) => sum + weights[n] * mode[k], 0);
    return this.modes.reduce((sum, mode) => sum + at(mode) ** 2, known);
  }

  varianceLattice(us: Float64Array, vs: Float64Array): Float64Array {
    const variances = this.filter.varianceLattice(us, vs);
    if (this.modes.length === 0) return variances;
    const sample = this.net.sampler(us, vs);
    for (const mode of this.modes) sample(mode).forEach((value, node) => (variances[node] += value * value));
    return variances;
  }

  covarianceWith(u: number, v: number): Float64Array {
    const row = this.net.rowAt(u, v);
    const shares = this.modes.map((mode) => innerProduct(mode, row));
    const column = this.filter.covarianceTimes(row);
    this.modes.forEach((mode, m) => mode.forEach((value, k) => (column[k] += shares[m] * value)));
    return column;
  }
}

/** A surface with a state vector added to its heights. */
export function raised(net: Net, { controls }: Surface, rise: Float64Array): Surface {
  const moved = controls.slice();
  for (let i = 0, at = 2; i < net.u.count; i++) {
    for (let j = 0; j < net.v.count; j++, at += 3) moved[at] += rise[net.index(i, j)];
  }
  return new Surface(net.u, net.v, moved);
}
