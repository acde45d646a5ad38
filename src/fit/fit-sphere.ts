import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { InputError } from '../input-error.js';
import { along, dot, norm, scale, subtract, unit, type Vec3 } from '../linalg/vector.js';

export interface SphereOptions {
  /** The inverse variance of each point's distance. The default is 1. */
  readonly weights?: readonly number[];
  /** How much each of some more unknowns adds to the radius at a point, given its direction from the centre. */
  readonly rowOf?: (direction: Vec3, point: number) => readonly number[];
}

export interface SphereFit {
  readonly centre: Vec3;
  readonly radius: number;
  /** The standard deviation of the radius, if the weights are right. */
  readonly radiusSigma: number;
  /** Of the unknowns of `rowOf`. */
  readonly coefficients: readonly number[];
  /** How far each point lies outside. */
  readonly residuals: readonly number[];
  /** Their weighted sum of squares. */
  readonly squares: number;
}

const MOST_STEPS = 50;
/** The fit has settled when a step is below this share of the radius. */
const SETTLED = 1e-13;

/** The sphere with the least squared distances to the points, by Gauss-Newton from the algebraic fit. */
export function fitSphere(points: readonly Vec3[], options: SphereOptions = {}): SphereFit {
  const { weights = points.map(() => 1), rowOf = () => [] } = options;
  if (points.length < 4) throw new InputError(`A sphere needs four points, and there are ${points.length}.`);
  const mean = scale(
    points.reduce((sum, point) => along(sum, point, 1)),
    1 / points.length,
  );
  // About their mean, points far from the origin lose no digits.
  const local = points.map((point) => subtract(point, mean));
  const [x, y, z] = leastSquares(
    local.map((point) => [...scale(point, 2), 1]),
    local.map((point) => dot(point, point)),
    weights,
  ).solution;
  let centre: Vec3 = [x, y, z];
  for (let steps = 1; ; steps++) {
    const spokes = local.map((point) => subtract(point, centre));
    const rows = spokes.map(unit).map((direction, k) => [1, ...direction, ...rowOf(direction, k)]);
    const { solution, firstVariance } = leastSquares(rows, spokes.map(norm), weights);
    const [radius, dx, dy, dz, ...coefficients] = solution;
    centre = along(centre, [dx, dy, dz], 1);
    if (Math.hypot(dx, dy, dz) > SETTLED * radius && steps < MOST_STEPS) continue;
    const residuals = rows.map((row, k) => row.reduce((rest, entry, n) => rest - entry * solution[n], norm(spokes[k])));
    const squares = residuals.reduce((sum, residual, k) => sum + weights[k] * residual ** 2, 0);
    const radiusSigma = Math.sqrt(firstVariance);
    return { centre: along(centre, mean, 1), radius, radiusSigma, coefficients, residuals, squares };
  }
}

function leastSquares(
  rows: number[][],
  values: number[],
  weights: readonly number[],
): { solution: number[]; firstVariance: number } {
  const design = new Matrix(rows);
  const weighted = design.transpose().mulRowVector([...weights]);
  const normal = weighted.mmul(design);
  const factor = new CholeskyDecomposition(normal.add(normal.transpose()).div(2));
  if (!factor.isPositiveDefinite()) throw new InputError('The points lie in one plane, and so fix no sphere.');
  return {
    solution: factor.solve(weighted.mmul(Matrix.columnVector(values))).to1DArray(),
    firstVariance: factor.solve(Matrix.eye(design.columns, 1)).get(0, 0),
  };
}
