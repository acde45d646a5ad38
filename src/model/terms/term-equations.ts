import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import type { TouchEvidence } from '../../evidence/touch-evidence.js';
import type { Net } from '../../filter/net.js';
import { NormalEquations } from '../../filter/normal-equations.js';
import type { OffsetFilter } from '../../filter/trend-filter.js';
import { addScaled, innerProduct } from '../../linalg/vector.js';
import type { Term, TermValues } from './term.js';

/** The terms' unknowns, and what they do to the filter's result. */
export interface TermSolution {
  readonly coefficients: readonly number[];
  /** Rows whose outer products sum to the unknowns' covariance. */
  readonly roots: readonly (readonly number[])[];
  /** To be added to the filter's state. */
  readonly correction: Float64Array;
  /** For each of `roots`, how far the state falls as the unknowns rise by it. Their outer products add to its covariance. */
  readonly modes: readonly Float64Array[];
}

/**
 * The dense border that terms add to the banded normal equations. The filter runs as if there were no terms, and is
 * corrected afterwards through the Schur complement (Friedland's two-stage filter).
 * Below, a is an observation's row on the net, h its row in the terms, y its offset and w its weight.
 */
export class TermEquations {
  private readonly names: readonly string[];
  /** Σ w h aᵀ: a state vector for each unknown. */
  private readonly couplings: readonly Float64Array[];
  /** Σ w h hᵀ. */
  private readonly crossed: Matrix;
  /** Σ w h y. */
  private readonly pulls: Float64Array;

  /** @param scans Each scanner's equations. */
  constructor(
    private readonly net: Net,
    private readonly terms: readonly Term[],
    scans: readonly NormalEquations[],
  ) {
    this.names = terms.flatMap(({ unknowns }) => unknowns);
    const count = this.names.length;
    this.couplings = this.names.map(() => new Float64Array(net.size));
    this.crossed = new Matrix(count, count);
    this.pulls = new Float64Array(count);
    scans.forEach(({ matrix, offsetVector }, scanner) => {
      const rows = this.scanRows(scanner);
      rows.forEach((row, i) => {
        if (!row) return;
        const coupling = matrix.times(row);
        addScaled(this.couplings[i], coupling, 1);
        this.pulls[i] += innerProduct(row, offsetVector);
        rows.forEach(
          (other, j) => other && this.crossed.set(j, i, this.crossed.get(j, i) + innerProduct(other, coupling)),
        );
      });
    });
  }

  /** Undefined if no term bears on the touch. */
  touchRow(touch: TouchEvidence): number[] | undefined {
    const rows = this.terms.map((term) => term.touchRow?.(touch));
    return rows.some(Boolean) ? this.terms.flatMap(({ unknowns }, k) => rows[k] ?? unknowns.map(() => 0)) : undefined;
  }

  /** Returns the touch's entry for each coupling that it changed, which `KalmanFilter.observe` has to be told. */
  addTouch(touch: TouchEvidence, offset: number, weight: number): Map<Float64Array, number> | undefined {
    const row = this.touchRow(touch);
    if (!row) return undefined;
    const { support, weights } = this.net.weightsAt(touch.u, touch.v);
    row.forEach((entry, i) => {
      support.forEach((k, n) => (this.couplings[i][k] += weight * entry * weights[n]));
      this.pulls[i] += weight * entry * offset;
      row.forEach((other, j) => this.crossed.set(i, j, this.crossed.get(i, j) + weight * entry * other));
    });
    return new Map(this.couplings.map((coupling, i) => [coupling, row[i]]));
  }

  /** Undefined if there are no unknowns. */
  solve(filter: OffsetFilter): TermSolution | undefined {
    const { couplings, terms } = this;
    if (couplings.length === 0) return undefined;
    const responses = couplings.map((coupling) => filter.responseTo(coupling));
    const information = this.crossed.clone();
    couplings.forEach((coupling, i) =>
      responses.slice(i).forEach((response, k) => {
        const entry = information.get(i, i + k) - innerProduct(coupling, response);
        information.set(i, i + k, entry).set(i + k, i, entry);
      }),
    );
    const pull = Matrix.columnVector(
      couplings.map((coupling, i) => this.pulls[i] - innerProduct(coupling, filter.offsets)),
    );

    const firsts = terms.map(({ priors }) => priors[0]);
    let best = this.under(firsts, information, pull);
    terms.forEach(({ priors }, k) => {
      for (const prior of priors.slice(1)) {
        const other = this.under(best.priors.with(k, prior), information, pull);
        if (other.deviance < best.deviance) best = other;
      }
    });
    const coefficients = best.root.transpose().mmul(best.whitened).to1DArray();
    const roots = best.root.to2DArray();
    const correction = this.combine(
      responses,
      coefficients.map((value) => -value),
    );
    return { coefficients, roots, correction, modes: roots.map((root) => this.combine(responses, root)) };
  }

  valuesOf(solution?: TermSolution): TermValues {
    const { coefficients = [], roots = [] } = solution ?? {};
    return new Map(
      coefficients.map((value, i) => [this.names[i], { value, sigma: Math.hypot(...roots.map((root) => root[i])) }]),
    );
  }

  /** What the terms add to one scanner's points, as a state vector. */
  errorOf(scanner: number, { coefficients }: TermSolution): Float64Array {
    return this.combine(this.scanRows(scanner), coefficients);
  }

  /** The equations of all observations, with what the terms add taken off each. */
  corrected(points: NormalEquations, { coefficients }: TermSolution): NormalEquations {
    const corrected = new NormalEquations(this.net).add(points, 1);
    const column = Matrix.columnVector([...coefficients]);
    corrected.offsetSquares +=
      column.dot(this.crossed.mmul(column)) - 2 * column.dot(Matrix.columnVector([...this.pulls]));
    addScaled(corrected.offsetVector, this.combine(this.couplings, coefficients), -1);
    return corrected;
  }

  private scanRows(scanner: number): (Float64Array | undefined)[] {
    return this.terms.flatMap((term) => term.scanRows?.(scanner) ?? term.unknowns.map(() => undefined));
  }

  private combine(states: readonly (Float64Array | undefined)[], weights: readonly number[]): Float64Array {
    const sum = new Float64Array(this.net.size);
    states.forEach((state, k) => state && weights[k] !== 0 && addScaled(sum, state, weights[k]));
    return sum;
  }

  /** `root` is the inverse of the Cholesky factor of the unknowns' information. */
  private under(
    priors: readonly (readonly number[])[],
    information: Matrix,
    pull: Matrix,
  ): { priors: typeof priors; deviance: number; root: Matrix; whitened: Matrix } {
    const sigmas = priors.flat();
    // A scan's own information cancels out, and the ridge keeps the rounding of that from turning negative.
    const ridge = this.crossed.diag().map((entry, k) => sigmas[k] ** -2 + 1e-12 * entry);
    const lower = new CholeskyDecomposition(Matrix.diag(ridge).add(information)).lowerTriangularMatrix;
    const root = inverse(lower);
    const whitened = root.mmul(pull);
    const complexity = lower.diag().reduce((sum, pivot, k) => sum + 2 * Math.log(pivot * sigmas[k]), 0);
    return { priors, deviance: complexity - whitened.dot(whitened), root, whitened };
  }
}
