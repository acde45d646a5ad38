import type { CellMoments } from '../../filter/cell-sums.js';
import type { Net } from '../../filter/net.js';
import type { Basis } from '../../spline/basis.js';

/** A cell's sums for heights: 7 x 8 of the weight, and then 4 x 4 of the offset, each as its start, rows and columns. */
const BLOCKS = [
  [0, 7, 8],
  [56, 4, 4],
] as const;
const CELL = 72;
/** Knots that were made in different ways are the same if they are this close. */
const ROUNDING = 1e-12;

/** A fine span's place in a coarse one. `powers[8 p + i]` multiplies the fine coordinate's i-th power in the coarse one's p-th. */
interface Inclusion {
  readonly span: number;
  readonly powers: Float64Array;
}

function inclusions(fine: Basis, coarse: Basis): Inclusion[] | undefined {
  if (!coarse.breaks.every((knot) => fine.breaks.some((other) => Math.abs(knot - other) < ROUNDING))) return undefined;
  return Array.from({ length: fine.spans }, (_, k) => {
    const span = coarse.span(fine.middle(k));
    const [shift, scale] = [coarse.local(span, fine.middle(k)), fine.width(k) / coarse.width(span)];
    const powers = new Float64Array(64);
    powers[0] = 1;
    for (let at = 8; at < 64; at++) powers[at] = shift * powers[at - 8] + (at % 8 > 0 ? scale * powers[at - 9] : 0);
    return { span, powers };
  });
}

/** The moments of heights on a net, from those on a finer one, with no pass over the points. Undefined if it has other knots. */
export function coarserMoments(moments: CellMoments, fine: Net, coarse: Net): CellMoments | undefined {
  const [alongU, alongV] = [inclusions(fine.u, coarse.u), inclusions(fine.v, coarse.v)];
  if (!alongU || !alongV) return undefined;
  const [sums, strip] = [new Float64Array(CELL * coarse.cells), new Float64Array(CELL * coarse.v.spans)];
  alongU.forEach((row, i) => {
    strip.fill(0);
    alongV.forEach(({ span, powers }, j) =>
      addMoved(moments.sums, CELL * (i * fine.v.spans + j), strip, CELL * span, powers, false),
    );
    for (let at = 0; at < strip.length; at += CELL)
      addMoved(strip, at, sums, row.span * strip.length + at, row.powers, true);
  });
  return { ...moments, sums };
}

/** Adds one cell's sums to another's, with the coordinate along u or v changed by `powers`. */
function addMoved(
  source: Float64Array,
  from: number,
  target: Float64Array,
  to: number,
  powers: Float64Array,
  isU: boolean,
): void {
  for (const [start, rows, columns] of BLOCKS) {
    const step = isU ? columns : 1;
    for (let k = 0; k < rows * columns; k++) {
      const power = isU ? Math.floor(k / columns) : k % columns;
      let sum = 0;
      for (let i = 0, at = from + start + k - step * power; i <= power; i++, at += step)
        sum += powers[8 * power + i] * source[at];
      target[to + start + k] += sum;
    }
  }
}
