import { InputError } from '../../input-error.js';
import { DEGREE } from '../../spline/basis.js';
import type { Grid } from './grid.js';
import { Loft } from './loft.js';
import { bAge } from '../search/b-age.js';
import type { Budget, Work } from '../search/budget.js';
import type { Freedom } from '../search/freedom.js';
import { ladder, mergeKnots, MODELS } from '../search/ladders.js';
import { annealingOf, EXACT, hasStalled, type SearchOptions } from '../search/options.js';
import { centripetal, evenSteps, score, solve, sumOfSquares, type Series, type Solved } from '../search/series.js';
import { evenPicks, filledIn, picked, SEARCHED } from '../search/thin.js';

/** The sum of a patch's degrees is its edges' degree, which CAD systems limit to 25. */
const HIGHEST_BEZIER = 12;
const PATIENCE = 3;
const LEVELS = { fixed: 6, free: 1 } as const;

/** B-AGE or annealing along each direction, and then the pair of sizes that the criterion likes best. */
export function* fitGrid(
  grid: Grid,
  method: 'b-age' | 'anneal',
  options: SearchOptions & { readonly net?: readonly number[] },
  budget: Budget,
): Work<Loft> {
  const criterion = method === 'b-age' ? 'aic' : (options.criterion ?? 'bic');
  const annealing = annealingOf(options, budget);
  const free: Freedom = method === 'b-age' ? {} : MODELS[options.model ?? 'free-knot'];
  const ladders: Solved[][] = [];
  for (const direction of [0, 1] as const) {
    const series = grid.series(direction);
    const count = series.values[0].length;
    const picks = evenPicks(count, free.parameters ? SEARCHED.free : SEARCHED.fixed);
    const thin = { ...series, values: series.values.map((column) => picked(column, picks)) };
    const floor = EXACT[method] ** 2 * sumOfSquares(thin.values);
    const wanted = options.net?.[direction];
    const dimensions = thin.values.length;
    const scoreOf = ({ squares, basis }: Solved): number =>
      score(criterion, squares, dimensions * picks.length, (dimensions + 1) * basis.count);
    const exact = (rung: Solved): Solved[] =>
      rung.squares <= floor ? [mergeKnots(thin, rung, free, floor)].filter(isHeldDown) : [];
    const isEnough = (rungs: readonly Solved[]): boolean =>
      wanted === undefined
        ? exact(rungs[rungs.length - 1]).length > 0 || hasStalled(rungs.map(scoreOf), PATIENCE)
        : rungs[rungs.length - 1].basis.count >= wanted;
    const isSpurious = (rung: Solved): boolean => rung.squares <= floor && exact(rung).length === 0;
    const time = budget.share(2 - direction);

    const rungs: Solved[] = [];
    // Circles are quadratic, and no cubic with as few control points follows them.
    const degrees =
      free.knots && free.weights && wanted === undefined
        ? [2, 3]
        : [method === 'b-age' || free.knots ? DEGREE : HIGHEST_BEZIER];
    for (const [n, degree] of degrees.entries()) {
      if (rungs.flatMap(exact).length > 0) break;
      const levels = free.parameters ? LEVELS.free : LEVELS.fixed;
      const work =
        method === 'b-age'
          ? bAge(thin, { ts: plainParameters(thin), knots: wanted && wanted - 4, floor, budget: time })
          : ladder(thin, {
              ...annealing,
              budget: time.share(degrees.length - n),
              free,
              degree,
              levels,
              isEnough,
              isSpurious: free.parameters && wanted === undefined ? isSpurious : undefined,
              sequential: options.sequential,
            });
      rungs.push(...(yield* labelled(work, `along ${'uv'[direction]}`)));
    }
    const sized = wanted === undefined ? rungs : rungs.slice(-1);
    const sure = method === 'anneal' ? sized.flatMap(exact) : [];
    const whole = (sure.length > 0 ? sure : sized).flatMap((rung) => filledIn(series, rung, picks) ?? []);
    if (whole.length === 0 || (wanted !== undefined && whole[0].basis.count !== wanted && !budget.cut)) {
      throw new InputError(
        `${count} lines of points cannot hold down ${wanted ?? 4} control points of this model along ${'uv'[direction]}.`,
      );
    }
    ladders.push(whole);
  }

  const floor = EXACT[method] ** 2 * sumOfSquares(grid.layers.flat());
  const scoreOf = (loft: Loft): number => {
    const extras = [loft.u, loft.v].reduce((sum, { knots, weights }) => sum + knots.length + (weights?.length ?? 0), 0);
    // What counts is the distance from the surface, which is one number a point.
    return score(
      criterion,
      Math.max(floor, sumOfSquares(loft.residuals.flat())),
      grid.rows * grid.columns,
      loft.size + extras,
    );
  };
  const pair = ladders.map((rungs) => rungs.reduce((a, b) => (b.squares < a.squares ? b : a)));
  for (const side of [0, 1, 0, 1]) {
    const scores = ladders[side].map((rung) =>
      scoreOf(new Loft(grid, side === 0 ? rung : pair[0], side === 0 ? pair[1] : rung)),
    );
    pair[side] = ladders[side][scores.indexOf(Math.min(...scores))];
    yield 'choosing the size';
  }
  return new Loft(grid, pair[0], pair[1]);
}

/** A span with hardly a point in it can take any shape between its neighbours, however exactly the points are met. */
function isHeldDown({ basis, ts, degree }: Solved): boolean {
  const counts = new Int32Array(basis.spans);
  for (const t of ts) counts[basis.span(t)]++;
  return counts.every((count) => count > degree + 2);
}

/** Even or centripetal, whichever a plain spline follows better. */
function plainParameters(series: Series): Float64Array {
  const count = series.values[0].length;
  const knots = [...evenSteps(Math.ceil(count / 4)).subarray(1, -1)];
  const [even, bent] = [evenSteps(count), centripetal(series.values)];
  const squaresOf = (ts: Float64Array): number => solve(series, { degree: DEGREE, knots, ts })?.squares ?? Infinity;
  return squaresOf(bent) < 0.9 * squaresOf(even) ? bent : even;
}

function* labelled<Result>(work: Work<Result>, label: string): Work<Result> {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    yield `${step.value} ${label}`;
  }
}
