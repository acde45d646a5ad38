import { clamp } from '../../linalg/vector.js';
import { between, crossings, insideTest, loopsOf, sidesOf, type Outline } from './outline.js';
import type { Patch } from '../patch.js';

/** The room to each side of the face's own heights, as a share of the net's width. */
const ROOM = 0.1;

/**
 * The control points, with those that have no say within an outline held near the heights of the face. The trimmed face
 * stays exactly as it is, while the rest of the surface, which nothing measured, no longer runs off.
 */
export function restrainedControls(surface: Patch, outline: Outline): Float64Array {
  const { u, v, controls } = surface;
  const hasSay = new Uint8Array(u.count * v.count);
  let [low, high] = [Infinity, -Infinity];
  const keep = (atU: number, atV: number): void => {
    const [i, j] = [u.first[u.span(atU)], v.first[v.span(atV)]];
    for (let a = i; a <= i + u.degree; a++) hasSay.fill(1, a * v.count + j, a * v.count + j + v.degree + 1);
    const [, , z] = surface.point(atU, atV);
    [low, high] = [Math.min(low, z), Math.max(high, z)];
  };
  const loops = loopsOf(outline);
  for (const side of loops.flatMap(sidesOf)) {
    const shares = crossings(side, u.breaks, v.breaks);
    for (let k = 1; k < shares.length; k++) keep(...between(side, (shares[k - 1] + shares[k]) / 2));
  }
  const inside = insideTest(loops);
  for (let i = 0; i < u.spans; i++) {
    for (let j = 0; j < v.spans; j++) if (inside(u.middle(i), v.middle(j))) keep(u.middle(i), v.middle(j));
  }
  const last = controls.length - 3;
  const room = ROOM * Math.hypot(controls[last] - controls[0], controls[last + 1] - controls[1]);
  return controls.map((value, at) =>
    at % 3 < 2 || hasSay[(at - 2) / 3] ? value : clamp(value, low - room, high + room),
  );
}
