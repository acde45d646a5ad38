import { innerProduct } from '../../linalg/vector.js';
import { transposed } from '../../spline/design.js';
import { centred, sumOfSquares, type Series } from '../search/series.js';

const MAX_DIMENSIONS = 12;

/** Points in rows and columns. `layers[axis][i][j]` is a coordinate of the point in row i, which runs along v. */
export class Grid {
  readonly layers: readonly (readonly Float64Array[])[];
  readonly means: readonly number[];

  /** @param points x, y, z, row after row. */
  constructor(
    points: Float64Array,
    readonly rows: number,
    readonly columns: number,
  ) {
    const { values, means } = centred([0, 1, 2].map((axis) => points.filter((_, at) => at % 3 === axis)));
    this.means = means;
    this.layers = values.map((all) =>
      Array.from({ length: rows }, (_, i) => all.subarray(i * columns, (i + 1) * columns)),
    );
  }

  /**
   * The grid as one curve along a direction, with all its lines for dimensions. Those are turned, by Gram-Schmidt, so
   * that a few carry nearly all of the shape, which changes no distance.
   */
  series(direction: 0 | 1): Series {
    const lines = this.layers.flatMap((rows) => (direction === 0 ? transposed(rows) : rows));
    const points = transposed(centred(lines).values);
    const total = sumOfSquares(points);
    const values: Float64Array[] = [];
    while (values.length < MAX_DIMENSIONS && (values.length === 0 || sumOfSquares(points) > 1e-22 * total)) {
      let axis = points.reduce((a, b) => (innerProduct(b, b) > innerProduct(a, a) ? b : a));
      // One power iteration leans the axis towards the shape, and away from one line's noise.
      const shares = points.map((point) => innerProduct(point, axis));
      axis = axis.map((_, n) => points.reduce((sum, point, k) => sum + shares[k] * point[n], 0));
      const length = Math.sqrt(innerProduct(axis, axis)) || 1;
      const along = Float64Array.from(points, (point) => innerProduct(point, axis) / length);
      points.forEach((point, k) => axis.forEach((part, n) => (point[n] -= (along[k] * part) / length)));
      values.push(along);
    }
    return { values, mayJump: false };
  }
}
