import { inverse, Matrix } from 'ml-matrix';

/** Values that change linearly with a motion x: values[k] - rows[k] · x. */
export interface LinearValues {
  readonly values: ArrayLike<number>;
  /** One row after another. */
  readonly rows: Float64Array;
  /** One is added to the size of each value. They may be negative. */
  readonly margins?: ArrayLike<number>;
}

export interface ChebyshevFit {
  readonly motion: readonly number[];
  /** The largest size with its margin, which no other motion makes less. */
  readonly value: number;
  /**
   * The proof of that: weights on a few of the values, whose sum no motion changes, and whose sizes add up to at most 1.
   * The rest of the 1 rests on the limit of the motion.
   */
  readonly supports: readonly { readonly index: number; readonly weight: number }[];
}

const MOST_EXCHANGES = 400;

/** Which value, or which term's limit, is largest under a motion, and to which side. `dual` has one more entry than the motion. */
function largestLeft(
  { values, rows, margins }: Readonly<Record<'values' | 'rows' | 'margins', Float64Array>>,
  dual: Float64Array,
  stiffness: number,
): { top: number; worst: { index: number; sign: number } } {
  const size = dual.length - 1;
  let top = -Infinity;
  let index = 0;
  let side = 0;
  for (let k = 0; k < values.length + size; k++) {
    const isLimit = k >= values.length;
    let left = isLimit ? -stiffness * dual[k - values.length] : values[k];
    if (!isLimit) for (let j = 0; j < size; j++) left -= rows[size * k + j] * dual[j];
    const value = Math.abs(left) + (isLimit ? 0 : margins[k]);
    if (!(value > top)) continue;
    top = value;
    index = k;
    side = left;
  }
  return { top, worst: { index, sign: side < 0 ? -1 : 1 } };
}

/**
 * The exact minimax fit, by Stiefel's exchanges: the simplex method on the dual problem.
 * @param stiffness Each term of the motion, times this, counts as one more value. That keeps it within limits.
 */
export function chebyshevFit({ values, rows, margins }: LinearValues, stiffness: number): ChebyshevFit {
  const count = values.length;
  const size = rows.length / count;
  const terms = Array.from({ length: size }, (_, j) => j);
  const columnOf = ({ index, sign }: { index: number; sign: number }): number[] => [
    ...terms.map((j) => sign * (index < count ? rows[size * index + j] : index - count === j ? stiffness : 0)),
    1,
  ];
  // The start is feasible: one term's limit from both sides, and the other limits with no weight.
  const basis = [...terms.map((j) => ({ index: count + j, sign: 1 })), { index: size > 0 ? count : 0, sign: -1 }];
  const inverted = inverse(new Matrix(basis.map(columnOf)).transpose()).to2DArray();
  // Ties between the weights would let the exchanges go round in a circle.
  const weights = inverted.map((row, i) => row[size] + 1e-10 * (1 + i / 7));
  let dual: number[] = [];
  const packed = {
    rows,
    values: Float64Array.from(values),
    margins: Float64Array.from(margins ?? new Float64Array(count)),
  };

  for (let exchanges = 0; exchanges < MOST_EXCHANGES; exchanges++) {
    const gains = basis.map(({ index, sign }) => (index < count ? sign * values[index] + (margins?.[index] ?? 0) : 0));
    dual = basis.map((_, j) => gains.reduce((sum, gain, i) => sum + gain * inverted[i][j], 0));
    const { top, worst } = largestLeft(packed, Float64Array.from(dual), stiffness);
    const isDone = top - dual[size] <= 1e-9 * Math.abs(top);
    const column = columnOf(worst);
    const shares = inverted.map((row) => row.reduce((sum, entry, j) => sum + entry * column[j], 0));
    const ratios = shares.map((share, i) => (share > 1e-9 ? weights[i] / share : Infinity));
    const leaving = ratios.indexOf(Math.min(...ratios));
    dual[size] = top;
    if (isDone || ratios[leaving] === Infinity) break;
    const pivot = inverted[leaving].map((entry) => entry / shares[leaving]);
    shares.forEach((share, i) => {
      weights[i] = i === leaving ? ratios[leaving] : Math.max(0, weights[i] - share * ratios[leaving]);
      inverted[i] = i === leaving ? pivot : inverted[i].map((entry, j) => entry - share * pivot[j]);
    });
    basis[leaving] = worst;
  }
  const supports = basis.flatMap(({ index, sign }, i) =>
    index < count && weights[i] > 1e-7 ? { index, weight: sign * inverted[i][size] } : [],
  );
  return { motion: dual.slice(0, size), value: dual[size], supports };
}
