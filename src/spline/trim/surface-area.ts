import { cross, norm } from '../../linalg/vector.js';
import type { Patch } from '../patch.js';
import { areaWithin, insideTest, loopsOf, wholePatch, type Outline } from './outline.js';

/** A face's area is its outline's times the mean stretch at the square of this many places. */
const STEPS = 96;

/** Of the surface within an outline in its parameters. */
export function surfaceArea(surface: Patch, outline: Outline = wholePatch(surface)): number {
  const [inside, jet] = [insideTest(loopsOf(outline)), new Float64Array(18)];
  const stretchAt = (u: number, v: number): number => {
    surface.derivatives(u, v, jet);
    return norm(cross([jet[3], jet[4], jet[5]], [jet[6], jet[7], jet[8]]));
  };
  let [sum, count] = [0, 0];
  for (let k = 0; k < STEPS ** 2; k++) {
    const [u, v] = [surface.u.at((Math.floor(k / STEPS) + 0.5) / STEPS), surface.v.at(((k % STEPS) + 0.5) / STEPS)];
    if (inside(u, v)) [sum, count] = [sum + stretchAt(u, v), count + 1];
  }
  return areaWithin(outline) * (count > 0 ? sum / count : stretchAt(...outline[0].outer[0]));
}
