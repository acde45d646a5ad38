import type { Chance } from '../../linalg/chance.js';
import { anneal, type Annealing, type Landscape, type State } from './annealer.js';
import type { Work } from './budget.js';
import { descend } from './descend.js';
import { pack, solveFree, unpack, type Freedom } from './freedom.js';
import { errorsOf, withKnots, type Series, type Shape, type Solved } from './series.js';

/** A parameter near a point that is drawn by its squared error. */
function troubleSpot(solved: Solved, chance: Chance): number {
  let left = chance.share() * solved.squares;
  const k = Math.max(
    0,
    errorsOf(solved).findIndex((error) => (left -= error) <= 0),
  );
  const { ts } = solved;
  const [low, high] = [ts[Math.max(0, k - 1)], ts[Math.min(ts.length - 1, k + 1)]];
  return low + chance.share() * (high - low);
}

/** Moves one knot, or two, to where the fit is poor, to beside another knot, or to anywhere. */
function relocated(solved: Solved, chance: Chance): Shape {
  const knots = [...solved.knots];
  const taken = knots.length > 2 && chance.share() < 0.3 ? 2 : 1;
  for (let n = 0; n < taken; n++) knots.splice(chance.below(knots.length), 1);
  const where = (): number => {
    const kind = chance.share();
    if (kind < 0.3 && knots.length > 0)
      return knots[chance.below(knots.length)] + (0.5 * chance.normal()) / solved.ts.length;
    return kind < 0.7 ? troubleSpot(solved, chance) : chance.share();
  };
  return withKnots({ ...solved, knots }, ...Array.from({ length: taken }, where));
}

/** Anneals the free parts of a shape. The cost is the logarithm of the sum of squares, so no temperature depends on units. */
export function* annealShape(
  series: Series,
  start: Solved,
  free: Freedom,
  levels: number,
  annealing: Annealing,
  label: string,
): Work<Solved> {
  const known = new WeakMap<State, Solved>();
  const stateOf = (shape: Shape, solved?: Solved): State => {
    const state = { x: pack(shape, free), cost: solved ? Math.log(solved.squares + Number.MIN_VALUE) : Infinity };
    if (solved) known.set(state, solved);
    return state;
  };
  const tried = (shape: Shape): State => stateOf(shape, solveFree(series, shape, free));
  const first = stateOf(start, start);
  if (first.x.length === 0) return start;
  const knots = free.knots ? start.knots.length : 0;
  const weights = free.weights ? (start.weights?.length ?? 0) : 0;
  const scales = first.x.map((_, k) => (k < knots ? 2 / (knots + 1) : k < knots + weights ? 1 : 3 / start.ts.length));

  const landscape: Landscape = {
    scales,
    at: (x) => tried(unpack(x, start, free)),
    descend(state) {
      const solved = known.get(state);
      const lower = solved && descend(series, solved, free);
      return lower ? stateOf(lower, lower) : state;
    },
    leap(state, chance) {
      const solved = known.get(state) ?? start;
      if (knots > 0) return tried(relocated(solved, chance));
      // Noise on each parameter is undone at once by a local search, so they are warped together.
      const [waves, depth] = [1 + chance.below(4), 0.15 * chance.normal()];
      const ts = free.parameters
        ? solved.ts.map((t) => t + (depth * Math.sin(Math.PI * waves * t)) / (Math.PI * waves))
        : solved.ts;
      const shaken = pack({ ...solved, ts }, free).map((value, k) =>
        k < weights ? value + 0.1 * chance.normal() : value,
      );
      return landscape.at(shaken);
    },
  };
  return known.get(yield* anneal(landscape, first, levels, annealing, label)) ?? start;
}
