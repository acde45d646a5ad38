import { Field } from '../filter/field.js';
import type { SmoothnessPrior } from './prior.js';

/** The sizes of neighbourhood, on a patch of unit area, in which the roughness is judged. */
const SCALES: readonly number[] = [0.28, 0.14, 0.07, 0.035];
/** A neighbourhood is taken to be like the larger one around it, with the weight of this many measurements. */
const LIKENESS = 0.4;
/** No place counts as smoother than this share of the mean, in variance. */
const SMOOTHEST = 0.003;

/**
 * How rough the part is at each place, as a factor on the prior's variance.
 *
 * It is the fitted surface's bending energy for each degree of freedom that the data pin down (the update of Fellner and
 * Schall). Where nothing was measured both are missing, so a place is never thought smooth for lack of evidence.
 *
 * @param heights The fitted state.
 * @param freedom For each control point, the share of it that the data determine.
 */
export function learnRelief(
  prior: SmoothnessPrior,
  stiffLength: number,
  heights: Float64Array,
  freedom: Float64Array,
): Field | undefined {
  const { net, aspect } = prior;
  const energies = prior.cellEnergies(heights, stiffLength);
  const energy = Field.ofCells(aspect, net, (cell) => energies[cell]);
  const evidence = new Field(aspect);
  for (let i = 0; i < net.u.count; i++) {
    for (let j = 0; j < net.v.count; j++) evidence.add(net.u.greville(i), net.v.greville(j), freedom[net.index(i, j)]);
  }
  const mean = energy.total / evidence.total;
  if (!(mean > 0 && mean < Infinity)) return undefined;

  let relief = energy.map(() => 1);
  for (const scale of SCALES) {
    const [bent, known] = [energy.gathered(scale).values, evidence.gathered(scale).values];
    relief = relief.map(
      (around, node) => (bent[node] / mean + LIKENESS * around) / (Math.max(0, known[node]) + LIKENESS),
    );
  }
  return relief.map((factor) => factor + SMOOTHEST);
}
