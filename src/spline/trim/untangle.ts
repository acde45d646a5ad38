import { union } from 'polyclip-ts';
import { apart, firstCrossing } from './loops.js';
import { areaOf, loopsOf, type Corner, type Loop, type Outline } from './outline.js';

/** Loops that meet in a point are drawn apart by this share of the outline's size, which a mesher can still tell. */
const INSET = 2e-5;
/** A loop with less than this share of the outline's area is a leftover of a crossing. */
const SLIVER = 1e-4;

/** The same area within loops that neither cross nor touch, as CAD files and meshes need. A sound outline is returned as it is. */
export function untangled(outline: Outline): Outline {
  if (outline.length === 0 || !firstCrossing(loopsOf(outline))) return outline;
  const pieces = united(outline);
  const area = pieces.reduce((sum, { outer }) => sum + areaOf(outer), 0);
  const matters = (loop: Loop): boolean => Math.abs(areaOf(loop)) > SLIVER * area;
  const withoutSlivers = (all: Outline): Outline =>
    all.filter(({ outer }) => matters(outer)).map(({ outer, holes }) => ({ outer, holes: holes.filter(matters) }));
  const drawnIn = (loop: Loop): Loop => inset(loop, INSET * Math.sqrt(area));
  // Pieces that touched have now parted. A hole that touched its rim now crosses it, and is joined to it.
  const kept = withoutSlivers(
    united(withoutSlivers(pieces).map(({ outer, holes }) => ({ outer: drawnIn(outer), holes: holes.map(drawnIn) }))),
  );
  return kept.length > 0 ? kept : outline;
}

const united = (outline: Outline): Outline =>
  union(outline.map((piece) => loopsOf([piece]).map((loop) => loop.map(([u, v]): [number, number] => [u, v])))).map(
    (rings) => {
      const [outer, ...holes] = rings.map((ring) => ring.slice(0, -1));
      return { outer, holes };
    },
  );

/** Moves each corner to the left of the loop, where the face is. */
function inset(loop: Loop, step: number): Loop {
  const heading = (from: Corner, to: Corner): number[] => to.map((value, k) => (value - from[k]) / apart(from, to));
  return loop.map((corner, k) => {
    const before = heading(loop[(k + loop.length - 1) % loop.length], corner);
    const after = heading(corner, loop[(k + 1) % loop.length]);
    const [du, dv] = [before[0] + after[0], before[1] + after[1]];
    const share = step / (Math.hypot(du, dv) || 1);
    return [corner[0] - share * dv, corner[1] + share * du];
  });
}
