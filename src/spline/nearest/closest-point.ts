import { clamp, type Vec3 } from '../../linalg/vector.js';
import { isClosed } from '../closed.js';
import { SampleTree } from './sample-tree.js';
import type { Patch } from '../patch.js';

export interface Foot {
  u: number;
  v: number;
  distance: number;
}

const MAX_STEPS = 30;
const MAX_HALVINGS = 12;
const jet = new Float64Array(18);
const trees = new WeakMap<Patch, SampleTree>();

/** The point of the surface nearest to `point`, searched over the whole surface. */
export function closestPoint(surface: Patch, point: Vec3): Foot {
  const foot = footNearSamples(surface, point);
  treeOf(surface).rivals(point, foot, (u, v) => {
    const rival = descend(surface, point[0], point[1], point[2], { u, v, distance: 0 });
    if (rival.distance < foot.distance * (1 - 1e-9)) Object.assign(foot, rival);
  });
  return foot;
}

function treeOf(surface: Patch): SampleTree {
  let tree = trees.get(surface);
  if (!tree) trees.set(surface, (tree = new SampleTree(surface)));
  return tree;
}

/** The foot in the valley of the nearest sample. It is quicker than `closestPoint`, and the same on a smooth surface. */
export function footNearSamples(surface: Patch, [x, y, z]: Vec3): Foot {
  const foot = { u: 0, v: 0, distance: 0 };
  treeOf(surface).nearest(x, y, z, foot);
  descend(surface, x, y, z, foot);
  if (!isOnSeam(surface, foot)) return foot;
  const across = descend(surface, x, y, z, { ...foot, u: surface.u.start + surface.u.end - foot.u });
  return across.distance < foot.distance ? across : foot;
}

/** Whether a search has come up against the seam of a closed surface, where its valley may go on. */
const isOnSeam = (surface: Patch, { u }: Foot): boolean =>
  (u === surface.u.start || u === surface.u.end) && isClosed(surface);

/** Moves `foot` downhill to the nearest point in its own valley, by Newton's method within the surface's edges. */
export function descend(surface: Patch, x: number, y: number, z: number, foot: Foot): Foot {
  const { start: u0, end: u1 } = surface.u;
  const { start: v0, end: v1 } = surface.v;
  let u = clamp(foot.u, u0, u1);
  let v = clamp(foot.v, v0, v1);
  let squared = offsetFrom(surface, u, v, x, y, z);
  for (let step = 0; step < MAX_STEPS; step++) {
    const gu = jetDot(0, 3);
    const gv = jetDot(0, 6);
    const e = jetDot(3, 3);
    const f = jetDot(3, 6);
    const g = jetDot(6, 6);
    let huu = e + jetDot(0, 9);
    let huv = f + jetDot(0, 12);
    let hvv = g + jetDot(0, 15);
    if (!(huu > 0 && huu * hvv - huv * huv > 1e-3 * e * g)) {
      // Beyond a centre of curvature the Hessian points uphill. Gauss-Newton, lightly damped, never does.
      huu = e + 1e-6 * (e + g);
      huv = f;
      hvv = g + 1e-6 * (e + g);
    }
    const heldU = (u === u0 && gu > 0) || (u === u1 && gu < 0);
    const heldV = (v === v0 && gv > 0) || (v === v1 && gv < 0);
    if (heldU || heldV) huv = 0;
    const determinant = huu * hvv - huv * huv;
    let du = heldU ? 0 : (huv * gv - hvv * gu) / determinant;
    let dv = heldV ? 0 : (huv * gu - huu * gv) / determinant;
    const promised = -(gu * du + gv * dv);
    if (!(promised > 1e-12 * squared + 1e-28 * (e + g))) break;

    let halvings = 0;
    for (; halvings < MAX_HALVINGS; halvings++, du /= 2, dv /= 2) {
      const nextU = clamp(u + du, u0, u1);
      const nextV = clamp(v + dv, v0, v1);
      const next = offsetFrom(surface, nextU, nextV, x, y, z);
      if (next < squared) {
        u = nextU;
        v = nextV;
        squared = next;
        break;
      }
    }
    if (halvings === MAX_HALVINGS) break;
  }
  foot.u = u;
  foot.v = v;
  foot.distance = Math.sqrt(squared);
  return foot;
}

/** Fills `jet` with S - p and the derivatives of S, and returns the squared distance. */
function offsetFrom(surface: Patch, u: number, v: number, x: number, y: number, z: number): number {
  surface.derivatives(u, v, jet);
  jet[0] -= x;
  jet[1] -= y;
  jet[2] -= z;
  return jetDot(0, 0);
}

function jetDot(a: number, b: number): number {
  return jet[a] * jet[b] + jet[a + 1] * jet[b + 1] + jet[a + 2] * jet[b + 2];
}
