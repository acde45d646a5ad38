import { difference, intersection, type Geom } from 'polyclip-ts';
import { areaOf, type Corner, type Outline } from './outline.js';

const geometryOf = (outline: Outline): Geom =>
  outline.map(({ outer, holes }) => [outer, ...holes].map((loop) => loop.map(([x, y]): [number, number] => [x, y])));

/**
 * The part of an outline that is inside another, or outside it.
 * @param smallest The area below which a piece is dropped.
 */
export function clipped(outline: Outline, side: 'inside' | 'outside', other: Outline, smallest: number): Outline {
  if (outline.length === 0) return outline;
  return (side === 'inside' ? intersection : difference)(geometryOf(outline), geometryOf(other))
    .map((rings) => rings.map((ring): Corner[] => ring.slice(0, -1)))
    .map(([outer, ...holes]) => ({ outer, holes }))
    .filter(({ outer, holes }) => holes.reduce((sum, hole) => sum + areaOf(hole), areaOf(outer)) >= smallest)
    .sort((a, b) => areaOf(b.outer) - areaOf(a.outer));
}
