import { annealShape } from './anneal-shape.js';
import { VARIANTS, type Annealing } from './annealer.js';
import type { Work } from './budget.js';
import { descend } from './descend.js';
import { solveFree, type Freedom } from './freedom.js';
import {
  best,
  centripetal,
  errorsOf,
  evenSteps,
  solve,
  withKnots,
  type Series,
  type Shape,
  type Solved,
} from './series.js';

export const MODELS = {
  bezier: { parameters: true },
  'rational-bezier': { parameters: true, weights: true },
  'free-knot': { knots: true },
  'b-spline': { knots: true, parameters: true },
  nurbs: { knots: true, parameters: true, weights: true },
} satisfies Record<string, Freedom>;

export type ModelName = keyof typeof MODELS;

export interface Climb extends Annealing {
  readonly free: Freedom;
  /** Given for a function. A path tries even and centripetal ones. */
  readonly ts?: Float64Array;
  /** Of a B-spline, or the highest of a Bézier curve. */
  readonly degree: number;
  /** Searches parameters and weights in turn, not all in one. */
  readonly sequential?: boolean;
  /** The annealer's levels for each rung. */
  readonly levels: number;
  /** Says from the rungs so far that more would be of no use. */
  readonly isEnough: (rungs: readonly Solved[]) => boolean;
  /** Says that a shape fits only by a trick, which the rungs above it would inherit. The first rung stays even so. */
  readonly isSpurious?: (rung: Solved) => boolean;
}

/** Knots that are added together start this share of the gap between two points apart. */
const HUDDLE = 0.05;
const MAX_SPURIOUS = 8;

/** The best shape for one degree after another, or for one count of knots after another. Each starts from those below it. */
export function* ladder(series: Series, climb: Climb): Work<Solved[]> {
  const { free, budget } = climb;
  const guesses = climb.ts ? [climb.ts] : [evenSteps(series.values[0].length), centripetal(series.values)];
  const rungs: Solved[] = [];
  for (
    let rung = 0, failures = 0, spurious = 0;
    rungs.length === 0 || !(budget.isSpent || climb.isEnough(rungs));
    rung++
  ) {
    const degree = free.knots ? climb.degree : rung + 1;
    const count = free.knots ? rung : 0;
    if (degree > climb.degree || degree + count >= guesses[0].length || failures > 3) break;
    const ones = free.weights ? Array<number>(degree + count + 1).fill(1) : undefined;
    const fresh = guesses.map((ts): Shape => ({
      degree,
      ts,
      weights: ones,
      knots: Array.from({ length: count }, (_, k) => quantile(ts, (k + 1) / (count + 1))),
    }));
    const grown = free.knots
      ? rungs.slice(-degree - 1).flatMap((below) => withMoreKnots(below, count - below.knots.length))
      : rungs.slice(-1).map(elevated);
    const isMemetic = climb.variant === VARIANTS.memetic;
    const starts = [...fresh, ...grown].flatMap((shape) => solveFree(series, shape, free) ?? []);
    const label = free.knots ? `${count} knots` : `degree ${degree}`;
    let found: Solved | undefined;
    for (const start of starts) {
      found = best([found, isMemetic && !budget.isSpent ? descend(series, start, free) : start]);
      yield label;
    }
    failures = found ? 0 : failures + 1;
    if (!found) continue;

    const turns =
      climb.sequential && free.weights
        ? [0, 1, 0, 1].map((turn) => (turn ? { weights: true } : { ...free, weights: false }))
        : [free];
    for (const turn of turns)
      found = yield* annealShape(series, found, turn, Math.ceil(climb.levels / turns.length), climb, label);
    if (isMemetic && !budget.isSpent) found = descend(series, found, free, 60, 1e-7);
    if (rungs.length === 0 || !climb.isSpurious?.(found)) rungs.push(found);
    else if (++spurious > MAX_SPURIOUS) break;
  }
  return rungs;
}

function quantile(ts: Float64Array, share: number): number {
  const place = share * (ts.length - 1);
  const k = Math.min(ts.length - 2, Math.floor(place));
  return ts[k] + (place - k) * (ts[k + 1] - ts[k]);
}

/** Several knots at once can make a kink or a jump, which no one of them would have been worth. */
function withMoreKnots(below: Solved, count: number): Shape[] {
  const { ts, knots, basis, weights } = below;
  const errors = errorsOf(below);
  const pairs = errors.subarray(1).map((error, k) => error + errors[k]);
  const worst = pairs.indexOf(pairs.reduce((a, b) => Math.max(a, b)));
  const bySpan = new Float64Array(basis.spans);
  errors.forEach((error, k) => (bySpan[basis.span(ts[k])] += error));
  const huddle = Array.from({ length: count }, (_, k) =>
    quantile(ts, (worst + 0.5 + HUDDLE * (k - count / 2)) / (ts.length - 1)),
  );
  const choices = count > 1 ? [huddle] : [huddle, [basis.middle(bySpan.indexOf(Math.max(...bySpan)))]];
  return choices.map((added) => {
    const at = (knots.filter((knot) => knot < added[0]).length + (below.degree >> 1)) % basis.count;
    return { ...withKnots(below, ...added), weights: weights?.toSpliced(at, 0, ...added.map(() => weights[at])) };
  });
}

/** The same Bézier curve, one degree higher. */
function elevated({ degree, ts, weights }: Solved): Shape {
  const raised =
    weights &&
    [...weights, 0].map(
      (weight, k) => (k > 0 ? (k * weights[k - 1]) / (degree + 1) : 0) + (1 - k / (degree + 1)) * weight,
    );
  return { degree: degree + 1, knots: [], ts, weights: raised };
}

/**
 * Makes knots that lie close together into one multiple knot, where that costs less than the freedom that it saves is
 * worth. Data cannot tell where between two points a jump is, so it goes halfway.
 */
export function mergeKnots(series: Series, start: Solved, free: Freedom, floor: number): Solved {
  const { ts } = start;
  const observations = ts.length * series.values.length;
  let solved = start;
  for (let size = start.degree + 1; size >= 2; size--) {
    for (let k = 0; k + size <= solved.knots.length; k++) {
      const { knots } = solved;
      const [low, high] = [knots[k], knots[k + size - 1]];
      const after = ts.findIndex((t) => t > low);
      const gaps = [-1, 0, 1, 2, 3]
        .map((step) => (ts[after + step - 1] + ts[after + step]) / 2)
        .filter(Number.isFinite);
      if (low === knots[k - 1] || high === knots[k + size] || low === high || high > (gaps.at(-1) ?? 0)) continue;
      const at = (place: number): Solved | undefined =>
        solve(series, withKnots({ ...solved, knots: knots.toSpliced(k, size) }, ...Array<number>(size).fill(place)));
      const placed = best((size > start.degree ? gaps : [low, (low + high) / 2, high]).map(at));
      const merged = placed && descend(series, placed, { ...free, knots: false }, 60, 1e-7);
      if (merged && observations * Math.log(merged.squares / Math.max(floor, solved.squares)) < 2 * (size - 1))
        solved = merged;
    }
  }
  return solved;
}
