import { isClosed, polesOf } from '../../spline/closed.js';
import { Curve } from '../../spline/curve.js';
import { apart } from '../../spline/trim/loops.js';
import type { Patch } from '../../spline/patch.js';
import type { Edge } from './trimmed-face.js';

/** One use of an edge in a loop. `from` and `to` are the edge's own ends, among the loop's corners. */
export interface Side {
  readonly edge: Edge;
  readonly from: number;
  readonly to: number;
  /** For a seam: the same edge in the parameters of its other side. */
  readonly across?: Curve;
  /** Whether this is a seam's second use, which runs against it. */
  readonly isBack?: boolean;
}

/** As a share of the patch's size. */
const SAME = 1e-9;

/** A loop as a boundary representation has it. On a closed patch the seam is one edge that is used twice, and a pole is no edge. */
export function sewnLoop(patch: Patch, loop: readonly Edge[]): { corners: (readonly number[])[]; sides: Side[] } {
  const starts = loop.map(({ inSpace }) => inSpace.controlPoints[0]);
  if (!isClosed(patch))
    return { corners: starts, sides: loop.map((edge, k) => ({ edge, from: k, to: (k + 1) % loop.length })) };

  const slack = SAME * patch.size;
  const corners = starts.filter((start, k) => starts.findIndex((other) => apart(start, other) <= slack) === k);
  const cornerAt = (k: number): number => corners.findIndex((one) => apart(one, starts[k % loop.length]) <= slack);
  const liesAt = ({ flat }: Edge, axis: number, value: number): boolean =>
    flat.controlPoints.every((point) => point[axis] === value);
  const poles = [patch.v.start, patch.v.end].filter((_, end) => polesOf(patch)[end]);
  const isSeam = (edge: Edge): boolean => liesAt(edge, 0, patch.u.start) || liesAt(edge, 0, patch.u.end);
  const sides = loop
    .map((edge, k) => ({ edge, from: cornerAt(k), to: cornerAt(k + 1) }))
    .filter(({ edge }) => !poles.some((v) => liesAt(edge, 1, v)));
  return {
    corners,
    sides: sides.map((side, k) => {
      const twin = sides.findIndex(({ edge, from, to }) => isSeam(edge) && from === side.to && to === side.from);
      if (!isSeam(side.edge) || twin < 0 || twin === k) return side;
      if (twin < k) return { ...sides[twin], isBack: true };
      const [start, end] = [0, -1].map((at) => sides[twin].edge.flat.controlPoints.at(at) ?? []);
      return { ...side, across: Curve.line(end, start) };
    }),
  };
}
