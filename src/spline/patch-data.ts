import { Basis } from './basis.js';
import { KnotVector } from './knot-vector.js';
import { Patch } from './patch.js';
import { Surface } from './surface.js';

/** A patch as plain data, which can cross to another thread. */
export interface PatchData {
  readonly knots: readonly [u: readonly number[], v: readonly number[]];
  /** A `Surface` has none. */
  readonly degrees?: readonly [u: number, v: number];
  readonly controls: Float64Array;
  readonly weights?: Float64Array;
}

export function patchData(patch: Patch): PatchData {
  const { u, v, controls, weights } = patch;
  return {
    knots: [u.knots, v.knots],
    degrees: patch instanceof Surface ? undefined : [u.degree, v.degree],
    controls,
    weights,
  };
}

export const surfaceFrom = ({ knots: [u, v], controls }: PatchData): Surface =>
  new Surface(new Basis(u), new Basis(v), controls);

export function patchFrom(data: PatchData): Patch {
  const { knots, degrees, controls, weights } = data;
  if (!degrees) return surfaceFrom(data);
  const [u, v] = knots.map((own, axis) => new KnotVector(own, degrees[axis], true));
  return new Patch(u, v, controls, weights);
}
