import Flatbush from 'flatbush';
import { InputError } from '../../input-error.js';
import { apart, boxOf } from '../../spline/trim/loops.js';
import type { Corner, Loop } from '../../spline/trim/outline.js';
import { excerpt } from '../file-error.js';
import { placeText } from '../message-numbers.js';

/** One entity of a drawing, as points along it. */
export interface Stroke {
  readonly path: readonly Corner[];
  readonly layer: string;
}

/** Ends are joined across a gap of this share of the drawing's diagonal. */
const GAP = 1e-4;
/** Points that are closer than this share of it are one. */
const SAME = 1e-8;

/** Joins strokes end to end, whatever their order and direction. One that was drawn twice counts once. */
export function closedLoops(drawn: readonly Stroke[]): Loop[] {
  const size = apart(...boxOf(drawn.flatMap(({ path }) => path)));
  const distinct = (path: readonly Corner[]): Corner[] =>
    path.filter((point, k) => k === 0 || apart(point, path[k - 1]) > SAME * size);
  const keyOf = (path: readonly Corner[]): string =>
    [...new Set(path.map((point) => point.map((value) => Math.round(value / (SAME * size))).join()))].sort().join(' ');
  const strokes = [
    ...new Map(drawn.map(({ path, layer }) => [keyOf(path), { path: distinct(path), layer }])).values(),
  ].filter(({ path }) => path.length > 1);
  if (strokes.length === 0) return [];

  const ends = strokes.flatMap(({ path }) => [path[0], path[path.length - 1]]);
  const index = new Flatbush(ends.length);
  for (const end of ends) index.add(...end);
  index.finish();
  const used = new Uint8Array(strokes.length);
  const loops: Loop[] = [];
  for (const [first, stroke] of strokes.entries()) {
    if (used[first]) continue;
    used[first] = 1;
    const loop = [...stroke.path];
    for (let { layer } = stroke; ;) {
      const tip = loop[loop.length - 1];
      const next = index.neighbors(...tip, 1, GAP * size, (end) => !used[end >> 1]).at(0);
      const reach = next === undefined ? GAP * size : Math.max(SAME * size, apart(tip, ends[next]));
      if (loop.length > 3 && apart(tip, loop[0]) <= reach) break;
      if (next === undefined)
        throw new InputError(`the outline is open: a curve on layer ${excerpt(layer)} ends at ${placeText(tip)}.`);
      used[next >> 1] = 1;
      const { path } = ({ layer } = strokes[next >> 1]);
      for (const point of (next % 2 ? path.toReversed() : path).slice(1)) loop.push(point);
    }
    loops.push(loop.slice(0, -1));
  }
  return loops;
}
