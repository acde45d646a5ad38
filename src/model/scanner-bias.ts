import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { innerProduct } from '../linalg/vector.js';
import type { Surface } from '../spline/surface.js';
import type { KalmanFilter } from '../filter/kalman-filter.js';
import type { Net } from '../filter/net.js';
import { NormalEquations } from '../filter/normal-equations.js';
import type { ScannerErrors } from '../evidence/scan-evidence.js';

export interface BiasedScan {
  readonly equations: NormalEquations;
  readonly errors: ScannerErrors;
  /** `none` for the scanner that sets the frame, `pose` for its offset and tilt, and `shape` for a shift and a bow too. */
  readonly unknown: 'none' | 'pose' | 'shape';
}

/** What the scanners' errors do to the filter's result. */
export interface BiasSolution {
  /** To be taken off the filter's heights. */
  readonly correction: Float64Array;
  /** State vectors whose outer products add to the filter's covariance. */
  readonly modes: readonly Float64Array[];
  readonly coefficients: readonly number[];
}

interface Term {
  readonly scanner: number;
  readonly kind: 'pose' | 'shift' | 'bow';
  /** The error for a coefficient of 1, as a state vector, and what the scan's equations make of that. */
  readonly shape: Float64Array;
  readonly coupling: Float64Array;
}

/** An offset or a tilt may be this many times the scanner's noise. The touches decide. */
const POSE_SIGMAS = 30;
/** The multiples of the stated systematic error that are tried for the size of a shift, and of a bow. */
const SIZES: readonly number[] = [1, 4, 16, 64];

/**
 * Each scanner's systematic error, as a few smooth terms that its points share. The filter runs as if there were none,
 * and is corrected afterwards (Friedland's two-stage filter). However many points a scan has, they say nothing about
 * these terms, so the touches alone fix them.
 */
export class ScannerBias {
  private readonly terms: Term[];
  private readonly crossed: Matrix;

  /** @param surface The best so far. A sideways shift shows as a height error that follows its slopes. */
  constructor(
    private readonly net: Net,
    private readonly scans: readonly BiasedScan[],
    surface: Surface,
  ) {
    this.terms = scans.flatMap(({ unknown, equations }, scanner) =>
      shapes(net, surface, unknown).map(([kind, shape]) => ({
        scanner,
        kind,
        shape,
        coupling: equations.matrix.times(shape),
      })),
    );
    this.crossed = new Matrix(this.terms.length, this.terms.length);
    this.terms.forEach((a, i) =>
      this.terms.forEach((b, j) =>
        this.crossed.set(i, j, a.scanner === b.scanner ? innerProduct(a.shape, b.coupling) : 0),
      ),
    );
  }

  solve(filter: KalmanFilter): BiasSolution | undefined {
    const { terms, scans, net } = this;
    if (terms.length === 0) return undefined;
    const responses = terms.map(({ coupling }) => filter.responseTo(coupling));
    const information = this.crossed.clone();
    terms.forEach((a, i) =>
      responses.slice(i).forEach((response, k) => {
        const entry = information.get(i, i + k) - innerProduct(a.coupling, response);
        information.set(i, i + k, entry).set(i + k, i, entry);
      }),
    );
    const pull = Matrix.columnVector(
      terms.map(
        ({ scanner, shape, coupling }) =>
          innerProduct(shape, scans[scanner].equations.vectors[2]) - innerProduct(coupling, filter.heights),
      ),
    );

    const sizes = terms.some(({ kind }) => kind !== 'pose') ? SIZES : [1];
    const { root, whitened } = sizes
      .flatMap((shift) => sizes.map((bow) => this.attempt(information, pull, { shift, bow })))
      .reduce((best, other) => (other.deviance < best.deviance ? other : best));
    const combine = (weights: readonly number[]): Float64Array => {
      const sum = new Float64Array(net.size);
      responses.forEach((response, k) => {
        const weight = weights[k];
        if (weight !== 0) for (let at = 0; at < sum.length; at++) sum[at] += weight * response[at];
      });
      return sum;
    };
    const coefficients = root.transpose().mmul(whitened).to1DArray();
    return { coefficients, correction: combine(coefficients), modes: root.to2DArray().map(combine) };
  }

  /** One scanner's error, as a state vector. */
  errorOf(scanner: number, solution?: BiasSolution): Float64Array {
    const error = new Float64Array(this.net.size);
    this.terms.forEach((term, k) => {
      if (term.scanner !== scanner || !solution) return;
      term.shape.forEach((value, at) => (error[at] += solution.coefficients[k] * value));
    });
    return error;
  }

  /** A scanner's offset at the region's centre, and how much its error rises from there to the high edge in x and in y. */
  poseOf(scanner: number, solution?: BiasSolution): number[] | undefined {
    const first = this.terms.findIndex((term) => term.scanner === scanner);
    return first < 0 ? undefined : solution?.coefficients.slice(first, first + 3);
  }

  /** A scanner's equations with its error taken off every point. */
  unbiased(scanner: number, solution?: BiasSolution): NormalEquations {
    const { equations } = this.scans[scanner];
    if (!solution) return equations;
    const error = this.errorOf(scanner, solution);
    const coupling = equations.matrix.times(error);
    const corrected = new NormalEquations(this.net).add(equations, 1);
    corrected.heightSquares += innerProduct(error, coupling) - 2 * innerProduct(error, equations.vectors[2]);
    coupling.forEach((value, at) => (corrected.vectors[2][at] -= value));
    return corrected;
  }

  /** `root` is the inverse of the Cholesky factor of the terms' information. */
  private attempt(
    information: Matrix,
    pull: Matrix,
    sizes: { shift: number; bow: number },
  ): { deviance: number; root: Matrix; whitened: Matrix } {
    const sigmas = this.terms.map(({ scanner, kind }) => {
      const { sigma, systematic } = this.scans[scanner].errors;
      return kind === 'pose'
        ? POSE_SIGMAS * Math.max(sigma, systematic)
        : sizes[kind] * Math.max(systematic, 1e-3 * sigma);
    });
    // The scan's own information cancels out, and the ridge keeps the rounding of that from turning negative.
    const ridge = this.crossed.diag().map((entry, k) => sigmas[k] ** -2 + 1e-12 * entry);
    const lower = new CholeskyDecomposition(Matrix.diag(ridge).add(information)).lowerTriangularMatrix;
    const root = inverse(lower);
    const whitened = root.mmul(pull);
    const complexity = lower.diag().reduce((sum, pivot, k) => sum + 2 * Math.log(pivot * sigmas[k]), 0);
    return { deviance: complexity - whitened.dot(whitened), root, whitened };
  }
}

function shapes(net: Net, surface: Surface, unknown: BiasedScan['unknown']): [Term['kind'], Float64Array][] {
  if (unknown === 'none') return [];
  const term = (kind: Term['kind'], shape: (s: number, t: number) => number): [Term['kind'], Float64Array] => [
    kind,
    net.state((u, v) => shape(2 * u - 1, 2 * v - 1)),
  ];
  const pose = [term('pose', () => 1), term('pose', (s) => s), term('pose', (_, t) => t)];
  if (unknown === 'pose') return pose;
  const [slopeX, slopeY] = [0, 1].map((axis) =>
    net.state((u, v) => {
      const normal = surface.normal(u, v);
      return normal[axis] / Math.max(normal[2], 0.5);
    }),
  );
  const [origin, corner] = [surface.point(0, 0), surface.point(1, 1)];
  const aspect = (corner[0] - origin[0]) / (corner[1] - origin[1]);
  const turn = slopeX.map(
    (_, k) => (pose[1][1][k] * aspect * slopeY[k] - pose[2][1][k] * slopeX[k]) / Math.max(1, aspect),
  );
  return [
    ...pose,
    ['shift', slopeX],
    ['shift', slopeY],
    ['shift', turn],
    term('bow', (s) => s * s - 1 / 3),
    term('bow', (s, t) => s * t),
    term('bow', (_, t) => t * t - 1 / 3),
  ];
}
