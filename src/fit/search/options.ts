import { InputError } from '../../input-error.js';
import { Chance } from '../../linalg/chance.js';
import { VARIANTS, type Annealing, type VariantName } from './annealer.js';
import type { Budget, Limits } from './budget.js';
import { MODELS, type ModelName } from './ladders.js';
import type { Criterion } from './series.js';

export interface SearchOptions extends Limits {
  /** For `anneal`: the kind of spline. */
  readonly model?: ModelName;
  /** For `anneal`. The default is `memetic`. */
  readonly variant?: VariantName;
  /** For `anneal`: what chooses the degree or the count of knots. The default is `bic`. */
  readonly criterion?: Criterion;
  /** For `anneal` with weights: searches them and the parameters in turn, not all in one. */
  readonly sequential?: boolean;
  /** For `anneal`. The default is 1. */
  readonly seed?: number;
}

/** A fit whose RMS residual is this share of the data's own spread is exact, and no larger one is tried. */
export const EXACT = { anneal: 3e-8, 'b-age': 1e-5 } as const;

export function choice<Name extends string>(what: string, name: Name, names: readonly string[]): Name {
  if (!names.includes(name)) throw new InputError(`There is no ${what} "${name}". Choose from ${names.join(', ')}.`);
  return name;
}

export function annealingOf(
  { variant = 'memetic', seed = 1, model, criterion }: SearchOptions,
  budget: Budget,
): Annealing {
  if (model) choice('model', model, Object.keys(MODELS));
  if (criterion) choice('criterion', criterion, ['aic', 'bic']);
  return { variant: VARIANTS[choice('variant', variant, Object.keys(VARIANTS))], chance: new Chance(seed), budget };
}

/** Whether the last `patience` scores have all failed to beat the best before them. */
export const hasStalled = (scores: readonly number[], patience: number): boolean =>
  scores.length - 1 - scores.indexOf(Math.min(...scores)) >= patience;
