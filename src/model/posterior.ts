import type { TouchEvidence, TouchPredictor } from '../evidence/touch-evidence.js';
import type { Place } from '../filter/chart.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { OffsetSurface } from '../filter/offset-surface.js';
import type { OffsetFilter } from '../filter/trend-filter.js';
import { Block } from '../linalg/banded/block.js';
import { addScaled, innerProduct } from '../linalg/vector.js';
import type { Surface } from '../spline/surface.js';
import type { TermEquations, TermSolution } from './terms/term-equations.js';
import type { TermValues } from './terms/term.js';

/** An estimate that also knows how the errors at two places go together. */
export interface JointEstimate extends Estimate {
  /** Makes a function that gives the covariances of some places with every pair of `us` and `vs`, row by row. */
  covarianceLattice(us: Float64Array, vs: Float64Array): (places: readonly Place[]) => Float64Array[];
}

/**
 * The filter's result, corrected for the terms and widened by what is unknown of them. Its variances are those of the
 * offset from the chart. It reads the filter, and so holds only until the next observation.
 */
export class Posterior implements JointEstimate, TouchPredictor {
  readonly shape: OffsetSurface;
  /** The state: the offsets from the prior's mean. */
  readonly offsets: Float64Array;
  readonly solution?: TermSolution;
  private readonly modes: readonly Float64Array[];

  constructor(
    private readonly filter: OffsetFilter,
    mean: OffsetSurface,
    private readonly terms: TermEquations,
  ) {
    const solution = (this.solution = terms.solve(filter));
    this.modes = solution?.modes ?? [];
    this.offsets = solution ? filter.offsets.map((offset, k) => offset + solution.correction[k]) : filter.offsets;
    this.shape = mean.plus(this.offsets);
  }

  get surface(): Surface {
    return this.shape.surface;
  }

  get termValues(): TermValues {
    return this.terms.valuesOf(this.solution);
  }

  /** The surface with what the terms add to one scanner's points. */
  seenBy(scanner: number): OffsetSurface {
    return this.solution ? this.shape.plus(this.terms.errorOf(scanner, this.solution)) : this.shape;
  }

  residualOf(touch: TouchEvidence): number {
    const added = times(this.terms.touchRow(touch), this.solution?.coefficients);
    return touch.offset - added - this.shape.offsetAt(touch.u, touch.v);
  }

  varianceOf(touch: TouchEvidence): number {
    return this.variance(touch.u, touch.v, this.terms.touchRow(touch));
  }

  /** @param row With it, the variance is that of an observation with this row in the terms. */
  variance(u: number, v: number, row?: readonly number[]): number {
    const known = this.filter.variance(u, v);
    if (!this.solution) return known;
    const { support, weights } = this.filter.net.weightsAt(u, v);
    const at = (mode: Float64Array): number => support.reduce((sum, k, n) => sum + weights[n] * mode[k], 0);
    return this.solution.roots.reduce((sum, root, m) => sum + (times(row, root) - at(this.modes[m])) ** 2, known);
  }

  varianceLattice(us: Float64Array, vs: Float64Array): Float64Array {
    const variances = this.filter.varianceLattice(us, vs);
    if (this.modes.length === 0) return variances;
    const sample = this.filter.net.sampler(us, vs);
    for (const mode of this.modes) sample(mode).forEach((value, node) => (variances[node] += value * value));
    return variances;
  }

  covarianceLattice(us: Float64Array, vs: Float64Array): (places: readonly Place[]) => Float64Array[] {
    const { net } = this.filter;
    const sample = net.sampler(us, vs);
    return (places) => this.covarianceTimes(places.map(({ u, v }) => net.rowAt(u, v))).map(sample);
  }

  /** The state's covariance times each of some vectors, which are left as they are. */
  covarianceTimes(vectors: readonly Float64Array[]): Float64Array[] {
    const products = vectors.length > 1 ? this.filter.covarianceTimesEach(Block.of(vectors)) : undefined;
    return vectors.map((vector, k) => {
      const column = products?.column(k) ?? this.filter.covarianceTimes(vector.slice());
      for (const mode of this.modes) addScaled(column, mode, innerProduct(mode, vector));
      return column;
    });
  }
}

const times = (row: readonly number[] = [], values: readonly number[] = []): number =>
  row.reduce((sum, entry, k) => sum + entry * values[k], 0);
