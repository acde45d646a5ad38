import { approximate } from '../approximate.js';
import { Curve } from '../curve.js';
import { edgeCurve } from './edge-curve.js';
import { apart } from './loops.js';
import { between } from './outline.js';
import type { Patch } from '../patch.js';
import { cornerAt } from './smooth-outline.js';

/** A curved edge in space is within this share of the patch's size of the patch. */
const GAP = 2e-7;
const STRAIGHTNESS_SAMPLES = 16;

/** The most by which `edgeInSpace` leaves the patch. */
export const edgeGap = (patch: Patch): number => GAP * patch.size;

/** A curve in a patch's parameters as one in space, on the same t. It has degree 1 if it is straight. */
export function edgeInSpace(patch: Patch, flat: Curve): Curve {
  const gap = edgeGap(patch) / 2;
  const at = (t: number): readonly number[] => patch.point(...cornerAt(flat, t));
  const isNear = (point: readonly number[], wanted: readonly number[]): boolean => apart(point, wanted) <= gap;
  if (flat.basis.degree > 1) return approximate({ at, isNear, knots: flat.basis.interior });
  const side = [cornerAt(flat, 0), cornerAt(flat, 1)] as const;
  const line = Curve.line(patch.point(...side[0]), patch.point(...side[1]));
  const steps = STRAIGHTNESS_SAMPLES * Math.max(patch.u.spans, patch.v.spans);
  for (let k = 1; k < steps; k++) {
    if (!isNear(line.point(k / steps), patch.point(...between(side, k / steps)))) return edgeCurve(patch, side);
  }
  return line;
}
