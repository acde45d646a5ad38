import type { Basis } from '../basis.js';
import type { Sides } from './placed-points.js';
import type { Surface } from '../surface.js';

/** Row by row, with a row for each B-spline along u. */
interface ControlValues {
  readonly values: Float64Array;
  readonly columns: number;
}

/** The first and the last of some B-splines. */
type Range = readonly [number, number];

/** Looking at more control points than this takes longer than a search of the whole surface. */
const WIDEST = 144;

/**
 * Tells whether a foot on a surface with x = width · u and y = height · v must be the nearest of all. With slopes up to G and second
 * derivatives up to K, the squared distance is convex within d of a point if d (1 + 2G) K < 1. The derivatives' control points bound both.
 */
export class Unfolded {
  /** Up to this distance, that holds everywhere. */
  readonly everywhere: number;
  /** By x, y, xx, yy and xy. */
  private readonly derivatives: readonly ControlValues[];

  constructor(
    private readonly surface: Surface,
    private readonly sides: Sides,
  ) {
    const { u, v, controls } = surface;
    const heights = {
      values: new Float64Array(u.count * v.count).map((_, k) => controls[3 * k + 2]),
      columns: v.count,
    };
    const alongX = (net: ControlValues, order: number): ControlValues => derived(net, u, sides[0], order, true);
    const alongY = (net: ControlValues, order: number): ControlValues => derived(net, v, sides[1], order, false);
    const [x, y] = [alongX(heights, 1), alongY(heights, 1)];
    this.derivatives = [x, y, alongX(x, 2), alongY(y, 2), alongY(x, 1)];
    this.everywhere = this.over([0, u.count - 1], [0, v.count - 1]);
  }

  /** For a point over (x, y), going by the shape within `distance` of that place alone. */
  holdsAt(x: number, y: number, distance: number): boolean {
    const [width, height] = this.sides;
    const rows = splinesOver(this.surface.u, (x - distance) / width, (x + distance) / width);
    const columns = splinesOver(this.surface.v, (y - distance) / height, (y + distance) / height);
    return (rows[1] - rows[0] + 1) * (columns[1] - columns[0] + 1) <= WIDEST && distance < this.over(rows, columns);
  }

  private over(rows: Range, columns: Range): number {
    const [x, y, xx, yy, xy] = this.derivatives.map((net) => largest(net, rows, columns));
    return 1 / ((1 + 2 * Math.hypot(x, y)) * (Math.max(xx, yy) + xy)) || 0;
  }
}

const splinesOver = (basis: Basis, from: number, to: number): Range => [
  basis.first[basis.span(from)],
  basis.first[basis.span(to)] + 3,
];

function largest({ values, columns }: ControlValues, [top, bottom]: Range, [left, right]: Range): number {
  let most = 0;
  for (let i = top; i <= bottom && i * columns < values.length; i++)
    for (let j = left; j <= right && j < columns; j++) most = Math.max(most, Math.abs(values[i * columns + j]));
  return most;
}

/** The control values of a derivative of some order along u or v, from those of the order before. */
function derived(
  { values, columns }: ControlValues,
  { knots }: Basis,
  length: number,
  order: number,
  isU: boolean,
): ControlValues {
  const [step, kept] = isU ? [columns, columns] : [1, columns - 1];
  const rows = values.length / columns - (isU ? 1 : 0);
  const differences = new Float64Array(rows * kept);
  for (let row = 0, k = 0; row < rows; row++) {
    for (let column = 0, at = row * columns; column < kept; column++, at++, k++) {
      const i = isU ? row : column;
      differences[k] = ((4 - order) * (values[at + step] - values[at])) / (length * (knots[i + 4] - knots[i + order]));
    }
  }
  return { values: differences, columns: kept };
}
