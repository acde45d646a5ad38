import type { Chance } from '../../linalg/chance.js';
import { innerProduct } from '../../linalg/vector.js';
import type { Budget, Work } from './budget.js';

export interface State {
  readonly x: Float64Array;
  /** Infinity for a state that is not allowed. */
  readonly cost: number;
}

export interface Landscape {
  /** Casts x back into the domain, and gives the state there. */
  readonly at: (x: Float64Array) => State;
  /** For each coordinate, the length of a long step. */
  readonly scales: Float64Array;
  /** A local search that knows the problem's structure. */
  readonly descend: (state: State) => State;
  /** A long jump that does too. */
  readonly leap: (state: State, chance: Chance) => State;
}

/** A step of x, in multiples of the scales, when the steps have cooled to a share `heat` of their first size. */
type Step = (size: number, heat: number, chance: Chance) => Float64Array;

/** The exchangeable parts of an annealer (chapter 4 of Loucera). */
export interface Variant {
  readonly neighbour: (state: State, heat: number, landscape: Landscape, chance: Chance) => State;
  /** The share of the starting temperature at each level, from 1. */
  readonly cooling: (level: number) => number;
  /** From the costs before and after some uphill moves. */
  readonly startingTemperature: (climbs: readonly (readonly [before: number, after: number])[]) => number;
  /** Runs once the moves of a level are made. */
  readonly localSearch?: (state: State, landscape: Landscape, chance: Chance) => State;
  /** The moves at each level. */
  readonly moves: (size: number) => number;
}

const ACCEPTANCE = 0.8;
const TRIAL_MOVES = 12;

/** Equation 4.5. */
const gaussian: Step = (size, heat, chance) =>
  new Float64Array(size).map(() => 0.1 * Math.sqrt(heat) * chance.normal());

/** Equation 4.7: a normal vector over one normal number has the many-dimensional Cauchy distribution. */
const cauchy: Step = (size, heat, chance) => {
  const divisor = Math.abs(chance.normal()) + 1e-9;
  return new Float64Array(size).map(() => (0.1 * heat * chance.normal()) / divisor);
};

const moved = ({ x }: State, step: Float64Array, { at, scales }: Landscape, length = 1): State =>
  at(x.map((value, k) => value + length * step[k] * scales[k]));
const stepping =
  (step: Step): Variant['neighbour'] =>
  (state, heat, landscape, chance) =>
    moved(state, step(state.x.length, heat, chance), landscape);

/** Johnson's rule: the mean climb is taken with the wanted chance. */
const johnson: Variant['startingTemperature'] = (climbs) =>
  climbs.reduce((sum, [before, after]) => sum + before - after, 0) / climbs.length / Math.log(ACCEPTANCE);

/** Algorithm 4.2: the temperature at which the wanted share of the climbs is taken. */
const benAmeur: Variant['startingTemperature'] = (climbs) => {
  const lowest = Math.min(...climbs.map(([before]) => before));
  let temperature = johnson(climbs);
  for (let round = 0; round < 30; round++) {
    const [before, after] = [0, 1].map((side) =>
      climbs.reduce((sum, climb) => sum + Math.exp((lowest - climb[side]) / temperature), 0),
    );
    if (!(Math.abs(after / before - ACCEPTANCE) > 1e-3)) break;
    temperature *= Math.sqrt(Math.log(after / before) / Math.log(ACCEPTANCE));
  }
  return temperature;
};

/** Section 7.1.4: a step along an approximate descent direction, or else along those axes that lean its way. */
function patternSearch(start: State, landscape: Landscape, chance: Chance): State {
  const size = start.x.length;
  let state = start;
  for (let round = 0, mesh = 0.05; round < 10 * Math.min(size, 6) && mesh > 1e-5; round++) {
    const downhill = new Float64Array(size);
    for (let trial = 0; trial < 3; trial++) {
      const probe = gaussian(size, 1e-6, chance);
      const fall = state.cost - moved(state, probe, landscape).cost;
      if (Number.isFinite(fall)) probe.forEach((part, k) => (downhill[k] += fall * part));
    }
    let next = moved(state, downhill, landscape, mesh / (Math.sqrt(innerProduct(downhill, downhill)) || 1));
    for (
      let tried = 0, axis = chance.below(size);
      next.cost >= state.cost && tried < Math.min(size, 12);
      tried++, axis = (axis + 1) % size
    ) {
      next = moved(
        state,
        downhill.map((part, k) => (k === axis ? Math.sign(part) : 0)),
        landscape,
        mesh,
      );
    }
    if (next.cost < state.cost) state = next;
    else mesh *= 0.7;
  }
  return state;
}

const manyMoves = (size: number): number => 30 * Math.min(size, 8);
const fast: Variant = {
  neighbour: stepping(cauchy),
  cooling: (level) => 1 / level ** 2,
  startingTemperature: benAmeur,
  moves: manyMoves,
};

export const VARIANTS = {
  /** Each move is a long jump and then a local search, so it walks from one minimum to another. */
  memetic: {
    neighbour: (state, _, { descend, leap }, chance) => descend(leap(state, chance)),
    cooling: (level) => 1 / level,
    startingTemperature: () => 0.2,
    moves: () => 1,
  },
  classical: {
    neighbour: stepping(gaussian),
    cooling: (level) => Math.LN2 / Math.log(1 + level),
    startingTemperature: johnson,
    moves: manyMoves,
  },
  fast,
  'pattern-search': { ...fast, localSearch: patternSearch, moves: (size) => manyMoves(size) / 3 },
} satisfies Record<string, Variant>;

export type VariantName = keyof typeof VARIANTS;

export interface Annealing {
  readonly variant: Variant;
  readonly chance: Chance;
  readonly budget: Budget;
}

/** Algorithm 4.1, with the Metropolis rule. It returns the best state that it has seen. */
export function* anneal(
  landscape: Landscape,
  start: State,
  levels: number,
  { variant, chance, budget }: Annealing,
  label: string,
): Work<State> {
  const climbs = Array.from(
    { length: TRIAL_MOVES },
    () => [start.cost, stepping(gaussian)(start, 0.01, landscape, chance).cost] as const,
  );
  const uphill = climbs.filter(([before, after]) => after > before && after < Infinity);
  const hottest = uphill.length > 0 ? variant.startingTemperature(uphill) : 1;
  let [state, best] = [start, start];
  for (let level = 1; level <= levels; level++) {
    const heat = variant.cooling(level);
    for (let move = variant.moves(start.x.length); move > 0 && !budget.isSpent; move--) {
      const next = variant.neighbour(state, heat, landscape, chance);
      if (chance.share() < Math.exp((state.cost - next.cost) / (hottest * heat))) state = next;
      if (state.cost < best.cost) best = state;
    }
    if (budget.isSpent) break;
    state = variant.localSearch?.(state, landscape, chance) ?? state;
    if (state.cost < best.cost) best = state;
    yield label;
  }
  return best;
}
