import { InputError } from '../input-error.js';
import { Basis, DEGREE } from './basis.js';
import { Surface } from './surface.js';

/** The same shape with one more knot, and so one more row or column of control points (Boehm's algorithm). */
export function insertKnot(surface: Surface, direction: 'u' | 'v', knot: number): Surface {
  const old = surface[direction];
  if (!(knot > old.start && knot < old.end)) {
    throw new InputError(`A new knot must lie between ${old.start} and ${old.end}, not at ${knot}.`);
  }
  const before = old.first[old.span(knot)] + DEGREE;
  const refined = new Basis(old.knots.toSpliced(before + 1, 0, knot));
  const [u, v] = direction === 'u' ? [refined, surface.v] : [surface.u, refined];
  const step = 3 * (direction === 'u' ? v.count : 1);
  const controls = new Float64Array(3 * u.count * v.count);
  for (let i = 0; i < u.count; i++) {
    for (let j = 0; j < v.count; j++) {
      const k = direction === 'u' ? i : j;
      const share =
        k <= before - DEGREE ? 1 : k > before ? 0 : (knot - old.knots[k]) / (old.knots[k + DEGREE] - old.knots[k]);
      for (let axis = 0; axis < 3; axis++) {
        const from = 3 * (i * surface.v.count + j) + axis;
        const own = share > 0 ? share * surface.controls[from] : 0;
        const previous = share < 1 ? (1 - share) * surface.controls[from - step] : 0;
        controls[3 * (i * v.count + j) + axis] = own + previous;
      }
    }
  }
  return new Surface(u, v, controls);
}
