import type { Budget, Work } from './budget.js';
import { best, score, solve, withKnots, type Series, type Solved } from './series.js';

export interface Testing {
  readonly ts: Float64Array;
  /** Adds knots until there are this many, whatever AIC says. */
  readonly knots?: number;
  /** Stops once the sum of squares is this small. */
  readonly floor: number;
  readonly budget: Budget;
}

/** The filter's gain at its cut-off. A peak below this share of the highest is not salient. */
const CUT_OFF = Math.SQRT1_2;
const MAX_TESTED = 6;

const cubicBSpline = (x: number): number => (x < 1 ? 2 / 3 - x * x * (1 - x / 2) : x < 2 ? (2 - x) ** 3 / 6 : 0);

/** The pool at one sampling rate: the points at which the residual peaks, seen through a B-spline of that bandwidth. */
function pool({ residuals, ts }: Solved, rate: number): number[] {
  const width = ts.length / rate;
  const step = Math.max(1, Math.floor(width / 4));
  const kernel = new Float64Array(Math.ceil(2 * width)).map((_, k) => cubicBSpline(k / width));
  const gains = new Float64Array(Math.ceil(ts.length / step)).map((_, n) => {
    const centre = n * step;
    let power = 0;
    for (const column of residuals) {
      let sum = 0;
      for (let k = Math.max(0, centre - kernel.length + 1); k < Math.min(ts.length, centre + kernel.length); k++)
        sum += kernel[Math.abs(k - centre)] * column[k];
      power += sum * sum;
    }
    return Math.sqrt(power);
  });
  const highest = gains.reduce((a, b) => Math.max(a, b));
  const peaks = [...gains.keys()].filter(
    (n) => gains[n] >= CUT_OFF * highest && !(gains[n - 1] > gains[n] || gains[n + 1] > gains[n]),
  );
  return peaks
    .sort((a, b) => gains[b] - gains[a])
    .slice(0, MAX_TESTED)
    .map((n) => Math.max(1, Math.min(ts.length - 2, n * step)));
}

/** Lets the knots around a new one move to other points, by steps that halve down to one point. */
function settled(series: Series, start: Solved, around: number, reach: number): Solved {
  const { ts } = start;
  let solved = start;
  for (let step = Math.max(1, Math.round(reach)); step >= 1;) {
    const before = solved;
    const middle = solved.knots.findIndex((knot) => knot >= around);
    for (let k = Math.max(0, middle - 2); k <= Math.min(solved.knots.length - 1, middle + 2); k++) {
      const [at, rest] = [ts.indexOf(solved.knots[k]), { ...solved, knots: solved.knots.toSpliced(k, 1) }];
      solved =
        best([solved, ...[at - step, at + step].map((n) => solve(series, withKnots(rest, ts[n] ?? 0)))]) ?? solved;
    }
    if (solved.squares > 0.99 * before.squares) step >>= 1;
  }
  return solved;
}

/**
 * B-spline fitting by adaptive group testing. The sampling rate doubles until a pool holds a point whose knot lowers AIC,
 * and a binary search then finds the lowest rate at which one does. Returns the fit after each knot.
 */
export function* bAge(series: Series, { ts, knots, floor, budget }: Testing): Work<Solved[]> {
  const dimensions = series.values.length;
  const aic = ({ squares, basis, knots: { length } }: Solved): number =>
    score('aic', squares, dimensions * ts.length, dimensions * basis.count + length);
  const first = solve(series, { degree: Math.min(3, new Set(ts).size - 1), knots: [], ts });
  const rungs = first ? [first] : [];
  // No detail is finer than half the sampling rate. A count of knots that is asked for is reached even so.
  const highest = knots === undefined ? ts.length / 2 : ts.length;
  for (let solved = first; solved && solved.knots.length < (knots ?? Infinity) && !budget.isSpent;) {
    if (knots === undefined && solved.squares <= floor) break;
    const current: Solved = solved;
    const test = (rate: number): Solved | undefined => {
      const found = best(pool(current, rate).map((k) => solve(series, withKnots(current, ts[k]))));
      const added = found?.knots.find((knot, k) => knot !== current.knots[k]);
      const placed = found && added !== undefined ? settled(series, found, added, ts.length / rate / 2) : undefined;
      return placed && (knots !== undefined || aic(placed) < aic(current)) ? placed : undefined;
    };
    let rate = Math.min(highest, 2 ** Math.ceil(Math.log2(current.basis.count)));
    while (!(solved = test(rate)) && rate < highest) rate = Math.min(highest, 2 * rate);
    for (let low = rate / 2, halvings = 0; solved && halvings < 2; halvings++) {
      const coarser = test((low + rate) / 2);
      if (coarser) [solved, rate] = [best([solved, coarser]), (low + rate) / 2];
      else low = (low + rate) / 2;
    }
    if (solved) rungs.push(solved);
    yield `${current.knots.length} knots`;
  }
  return rungs;
}
