import { inverse, Matrix } from 'ml-matrix';
import { Curve } from '../curve.js';
import { KnotVector, MAX_DEGREE } from '../knot-vector.js';
import { between, crossings, type Corner } from './outline.js';
import type { Patch } from '../patch.js';

const interpolators = new Map<number, { nodes: number[]; toControls: Matrix }>();

/** Chebyshev nodes, and the matrix that turns values there into a Bézier curve's control points. */
function interpolator(degree: number): { nodes: number[]; toControls: Matrix } {
  const nodes = Array.from({ length: degree + 1 }, (_, k) => (1 - Math.cos((Math.PI * k) / degree)) / 2);
  const [basis, row] = [KnotVector.clamped([], degree), new Float64Array(degree + 1)];
  const made = interpolators.get(degree) ?? {
    nodes,
    toControls: inverse(new Matrix(nodes.map((t) => (basis.values(t, row), [...row])))),
  };
  interpolators.set(degree, made);
  return made;
}

/**
 * The curve that a straight side in the parameters makes on a patch, from t = 0 to 1. Within each cell that is a
 * polynomial whose degree is the sum of the patch's two, so the curve lies on the patch exactly.
 */
export function edgeCurve(patch: Patch, side: readonly [Corner, Corner]): Curve {
  const [from, to] = side;
  const degree = Math.min(
    MAX_DEGREE,
    (from[0] === to[0] ? 0 : patch.u.degree) + (from[1] === to[1] ? 0 : patch.v.degree),
  );
  const { nodes, toControls } = interpolator(degree);
  const cuts = crossings(side, patch.u.breaks, patch.v.breaks);
  const origin = patch.point(...from);
  const lifted = (t: number): number[] => {
    const weight = patch.weightAt(...between(side, t));
    return [...patch.point(...between(side, t)).map((value, axis) => weight * (value - origin[axis])), weight];
  };
  const controls = cuts.slice(1).flatMap((end, k) => {
    const samples = nodes.map((node) => lifted(cuts[k] + node * (end - cuts[k])));
    return toControls
      .mmul(new Matrix(samples))
      .to2DArray()
      .slice(k > 0 ? 1 : 0);
  });
  return new Curve(
    KnotVector.clamped(
      cuts.slice(1, -1).flatMap((cut) => Array<number>(degree).fill(cut)),
      degree,
    ),
    controls.map((control) => origin.map((value, axis) => value + control[axis] / control[3])),
    patch.weights && controls.map((control) => control[3]),
  );
}
