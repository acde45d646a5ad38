import { Field } from '../filter/field.js';
import type { SmoothnessPrior } from './prior.js';
import { PRIOR } from '../filter/tuning.js';

/** How far a place's roughness is drawn towards that of the places around it. */
export type Pooling = (typeof PRIOR.pooling)[keyof typeof PRIOR.pooling];

/**
 * How rough the part is at each place, as a factor on the prior's variance.
 *
 * It is the fitted surface's bending energy for each degree of freedom that the data pin down (the update of Fellner and
 * Schall). Where nothing was measured both are missing, so a place is never thought smooth for lack of evidence.
 *
 * @param offsets The fitted state.
 * @param freedom For each control point, the share of it that the data determine.
 */
export function learnLocalRoughness(
  prior: SmoothnessPrior,
  stiffLength: number,
  offsets: Float64Array,
  freedom: Float64Array,
  { shrinkage, least }: Pooling = PRIOR.pooling.scans,
): Field | undefined {
  const { net, aspect } = prior;
  const energies = prior.cellEnergies(offsets, stiffLength);
  const energy = Field.ofCells(aspect, net, (cell) => energies[cell]);
  const evidence = new Field(aspect);
  for (let i = 0; i < net.u.count; i++) {
    for (let j = 0; j < net.v.count; j++) evidence.add(net.u.greville(i), net.v.greville(j), freedom[net.index(i, j)]);
  }
  const mean = energy.total / evidence.total;
  if (!(mean > 0 && mean < Infinity)) return undefined;

  let localRoughness = energy.map(() => 1);
  for (const scale of PRIOR.roughnessRadii) {
    const [bent, known] = [energy.gathered(scale).values, evidence.gathered(scale).values];
    localRoughness = localRoughness.map(
      (around, node) => (bent[node] / mean + shrinkage * around) / (Math.max(0, known[node]) + shrinkage),
    );
  }
  return localRoughness.map((factor) => factor + least);
}
