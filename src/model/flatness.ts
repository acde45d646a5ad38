import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import type { Estimate } from '../filter/kalman-filter.js';
import type { NormalEquations } from '../filter/normal-equations.js';
import { OffsetSurface } from '../filter/offset-surface.js';
import { PLANES } from '../filter/tuning.js';
import { innerProduct } from '../linalg/vector.js';
import { withVariance } from './bars/error-bars.js';
import type { Posterior } from './posterior.js';

type Polynomial = (s: number, t: number) => number;

/** Over a chart from -1 to 1: those that span the planes, and then those that bend it. */
const POLYNOMIALS: readonly Polynomial[] = [
  () => 1,
  (s) => s,
  (_, t) => t,
  (s) => s * s,
  (s, t) => s * t,
  (_, t) => t * t,
];
const FLAT = 3;

/**
 * The plane that is nearest to a solution where it was measured. Its variance has the solution's, the square of the
 * distance between the two, and any bow or twist that the points leave open, as four corners leave open a dome.
 */
export function flattened(bent: Posterior, { net, matrix }: NormalEquations): Estimate {
  const { shape } = bent;
  const { chart } = shape;
  const states = POLYNOMIALS.map((of) => net.state((u, v) => of(2 * u - 1, 2 * v - 1)));
  const pulled = states.map((state) => matrix.times(state));
  const size = Math.hypot(chart.width, chart.height, chart.depth);
  const sags = [chart.width, Math.sqrt(chart.width * chart.height), chart.height].map(
    (side) => PLANES.unseenSag * side,
  );
  const information = new Matrix(pulled.map((one) => states.map((other) => innerProduct(one, other))));
  const symmetric = Matrix.add(information, information.transpose()).div(2);
  symmetric.add(Matrix.diag([size, size, size, ...sags].map((sigma, k) => sigma ** -2 + 1e-12 * symmetric.get(k, k))));

  const pulls = Matrix.columnVector(pulled.slice(0, FLAT).map((one) => innerProduct(one, shape.offsets)));
  const [level, slopeU, slopeV] = new CholeskyDecomposition(symmetric.subMatrix(0, FLAT - 1, 0, FLAT - 1))
    .solve(pulls)
    .to1DArray();
  const plane = net.state((u, v) => level + slopeU * (2 * u - 1) + slopeV * (2 * v - 1));
  const departure = new OffsetSurface(
    chart,
    net,
    plane.map((offset, k) => offset - shape.offsets[k]),
  );
  const roots = inverse(new CholeskyDecomposition(symmetric).lowerTriangularMatrix).to2DArray();

  const values = new Float64Array(POLYNOMIALS.length);
  const widened = (variance: number, u: number, v: number): number => {
    for (let k = 0; k < values.length; k++) values[k] = POLYNOMIALS[k](2 * u - 1, 2 * v - 1);
    let ofQuadric = 0;
    for (const root of roots) {
      let sum = 0;
      for (let k = 0; k < values.length; k++) sum += root[k] * values[k];
      ofQuadric += sum * sum;
    }
    return Math.max(variance, ofQuadric) + departure.offsetAt(u, v) ** 2;
  };
  const { surface } = new OffsetSurface(chart, net, plane);
  return { ...withVariance(bent, widened), surface };
}
