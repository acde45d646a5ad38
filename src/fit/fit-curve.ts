import { InputError } from '../input-error.js';
import { Curve } from '../spline/curve.js';
import { KnotVector } from '../spline/knot-vector.js';
import { bAge } from './search/b-age.js';
import { Budget, finish, type Work } from './search/budget.js';
import type { Freedom } from './search/freedom.js';
import { ladder, mergeKnots, MODELS, type ModelName } from './search/ladders.js';
import { annealingOf, choice, EXACT, hasStalled, type SearchOptions } from './search/options.js';
import {
  centred,
  centripetal,
  errorsOf,
  score,
  solve,
  sumOfSquares,
  type Series,
  type Solved,
} from './search/series.js';
import { evenPicks, filledIn, picked, SEARCHED } from './search/thin.js';

export const CURVE_METHODS = ['b-age', 'anneal'] as const;

export interface CurveOptions extends SearchOptions {
  /** The default is `b-age`, or `anneal` if a model is named. */
  readonly method?: (typeof CURVE_METHODS)[number];
  /** The number of interior knots. The default is chosen from the data. */
  readonly knots?: number;
  /** Takes points in two dimensions as a path, and not as a function y(x). */
  readonly parametric?: boolean;
}

export interface CurveReport {
  readonly stopReason: 'fitted' | 'time' | 'interrupted';
  readonly method: string;
  readonly model: ModelName;
  readonly parametric: boolean;
  readonly points: number;
  readonly degree: number;
  readonly interiorKnots: readonly number[];
  /** Of the residuals: in y for a function, and as distances for a path. */
  readonly rms: number;
  readonly maxDistance: number;
  readonly aic?: number;
  readonly bic?: number;
  /** Each size that was tried, as its control points and its RMS residual. */
  readonly tried: readonly (readonly [controlPoints: number, rms: number])[];
}

export interface CurveFit {
  readonly curve: Curve;
  readonly report: CurveReport;
}

const MIN_POINTS = 4;
const HIGHEST_BEZIER = 22;
/** The search goes this many sizes past its best, which is enough to find a jump. */
const PATIENCE = 5;
/** The annealer's levels at each size, with fixed parameters and with free ones. */
const LEVELS = { fixed: 24, free: 2 } as const;

/** Fits a curve to points in two or three dimensions. */
export const fitCurve = (points: readonly (readonly number[])[], options: CurveOptions = {}): CurveFit =>
  finish(fitCurveInSteps(points, options));

export function* fitCurveInSteps(points: readonly (readonly number[])[], options: CurveOptions): Work<CurveFit> {
  const { method = options.model ? 'anneal' : 'b-age', knots } = options;
  check(points, options, choice('method', method, CURVE_METHODS));
  const named = options.model !== undefined && options.model !== 'free-knot' && options.model !== 'bezier';
  const parametric = options.parametric === true || points[0].length === 3 || named;
  const model = options.model ?? (parametric && method === 'anneal' ? 'b-spline' : 'free-knot');
  const ordered = parametric ? points : points.toSorted((a, b) => a[0] - b[0]);
  const columns = points[0].map((_, axis) => Float64Array.from(ordered, (point) => point[axis]));
  const [low, high] = [ordered[0][0], ordered[ordered.length - 1][0]];
  if (!parametric && new Set(columns[0]).size < MIN_POINTS)
    throw new InputError(`A function y(x) needs ${MIN_POINTS} different x. For a path, pass --parametric.`);
  const { values, means } = centred(parametric ? columns : columns.slice(1));
  const series: Series = { values, mayJump: !parametric };
  const ts = parametric ? undefined : columns[0].map((x) => (x - low) / (high - low));
  const free: Freedom = parametric ? MODELS[model] : { ...MODELS[model], parameters: undefined };

  const unknownsOf = ({ basis, knots: interior, weights }: Solved): number =>
    values.length * basis.count + interior.length + (weights ? basis.count - 1 : 0);
  const scoreOf = (solved: Solved, criterion = options.criterion ?? 'bic'): number =>
    score(
      criterion,
      solved.squares,
      solved.ts.length * (values.length - Number(free.parameters === true)),
      unknownsOf(solved),
    );
  const picks = evenPicks(points.length, free.parameters ? SEARCHED.free : SEARCHED.fixed);
  const thin: Series = { ...series, values: values.map((column) => picked(column, picks)) };
  const floor = EXACT[method] ** 2 * sumOfSquares(thin.values);
  const budget = new Budget(options);
  const rungs = yield* method === 'b-age'
    ? bAge(thin, { ts: picked(ts ?? centripetal(values), picks), knots, floor, budget })
    : ladder(thin, {
        ...annealingOf(options, budget),
        ...{ free, ts: ts && picked(ts, picks), sequential: options.sequential },
        degree: free.knots ? 3 : HIGHEST_BEZIER,
        levels: free.parameters ? LEVELS.free : LEVELS.fixed,
        isEnough: (tried) =>
          knots === undefined
            ? tried[tried.length - 1].squares <= floor ||
              hasStalled(
                tried.map((rung) => scoreOf(rung)),
                PATIENCE,
              )
            : tried[tried.length - 1].knots.length >= knots,
      });

  let chosen =
    knots !== undefined || method === 'b-age'
      ? rungs.at(-1)
      : rungs.reduce<Solved | undefined>((a, b) => (a && scoreOf(a) <= scoreOf(b) ? a : b), undefined);
  if (chosen && method === 'anneal') chosen = mergeKnots(thin, chosen, free, floor);
  const solved = chosen && (ts ? solve(series, { ...chosen, ts }) : filledIn(series, chosen, picks));
  if (!solved || (knots !== undefined && solved.knots.length !== knots && !budget.cut)) {
    throw new InputError(
      `These ${points.length} points cannot hold down a spline${knots === undefined ? '' : ` with ${knots} interior knots`}.`,
    );
  }

  const { degree, controls, weights } = solved;
  const basis = parametric
    ? solved.basis
    : new KnotVector(
        solved.basis.knots.map((t) => (t === 1 ? high : low + t * (high - low))),
        degree,
        true,
      );
  const controlPoints = Array.from(controls[0], (_, k) => [
    ...(parametric ? [] : [basis.greville(k)]),
    ...controls.map((column, axis) => column[k] + means[axis]),
  ]);
  const [aic, bic] = (['aic', 'bic'] as const)
    .map((criterion) => scoreOf(solved, criterion))
    .map((value) => (Number.isFinite(value) ? value : undefined));
  const rmsOf = (rung: Solved): number => Math.sqrt(rung.squares / rung.ts.length);
  const report: CurveReport = {
    ...{
      stopReason: budget.cut ?? 'fitted',
      method,
      model,
      parametric,
      points: points.length,
      degree,
      interiorKnots: basis.interior,
    },
    ...{ rms: rmsOf(solved), maxDistance: Math.sqrt(errorsOf(solved).reduce((a, b) => Math.max(a, b))), aic, bic },
    tried: rungs.map((rung) => [rung.basis.count, rmsOf(rung)]),
  };
  return { curve: new Curve(basis, controlPoints, weights), report };
}

function check(points: readonly (readonly number[])[], { model, knots }: CurveOptions, method: string): void {
  if (points.length < MIN_POINTS)
    throw new InputError(`Too few points: a curve needs at least ${MIN_POINTS}, and there are ${points.length}.`);
  const size = points[0].length === 3 ? 3 : 2;
  const bad = points.findIndex((point) => point.length !== size || !point.every(Number.isFinite));
  if (bad >= 0) throw new InputError(`Point ${bad + 1} is not ${size} finite numbers.`);
  if (model && method !== 'anneal')
    throw new InputError(`Only the anneal method takes a model, and ${method} does not.`);
  if (model) choice('model', model, Object.keys(MODELS));
  if (knots === undefined) return;
  if (model?.endsWith('bezier')) throw new InputError('A Bézier curve has no interior knots.');
  if (!(Number.isInteger(knots) && knots >= 0 && knots <= points.length - 4)) {
    throw new InputError(`${points.length} points allow 0 to ${points.length - 4} interior knots, not ${knots}.`);
  }
}
