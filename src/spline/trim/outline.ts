import type { Patch } from '../patch.js';

export type Corner = readonly [u: number, v: number];
/** A closed polygon in a patch's parameters, whose last corner is not a repeat of its first. */
export type Loop = readonly Corner[];

/** One connected piece of a patch. Its outer loop runs anticlockwise, and its holes run clockwise. */
export interface Face {
  readonly outer: Loop;
  readonly holes: readonly Loop[];
}

/** The part of a patch that was measured. */
export type Outline = readonly Face[];

export function wholePatch({ u, v }: Patch): Outline {
  return [
    {
      outer: [
        [u.start, v.start],
        [u.end, v.start],
        [u.end, v.end],
        [u.start, v.end],
      ],
      holes: [],
    },
  ];
}

export const loopsOf = (outline: Outline): Loop[] => outline.flatMap(({ outer, holes }) => [outer, ...holes]);

export const sidesOf = (loop: Loop): [from: Corner, to: Corner][] =>
  loop.map((corner, k) => [corner, loop[(k + 1) % loop.length]]);

/** Positive for a loop that runs anticlockwise. */
export const areaOf = (loop: Loop): number =>
  sidesOf(loop).reduce((sum, [a, b]) => sum + a[0] * b[1] - a[1] * b[0], 0) / 2;

/** Where a side crosses the lines u = each of `us` and v = each of `vs`, as rising shares of its length from 0 to 1. */
export function crossings([from, to]: readonly [Corner, Corner], us: Float64Array, vs: Float64Array): number[] {
  const shares = [us, vs].flatMap((lines, axis) =>
    [...lines].map((line) => (line - from[axis]) / (to[axis] - from[axis])),
  );
  const inner = shares.filter((share) => share > APART && share < 1 - APART).sort((a, b) => a - b);
  return [0, ...inner.filter((share, k) => k === 0 || share - inner[k - 1] > APART), 1];
}

export const between = ([from, to]: readonly [Corner, Corner], share: number): Corner => [
  from[0] + share * (to[0] - from[0]),
  from[1] + share * (to[1] - from[1]),
];

export const areaWithin = (outline: Outline): number => loopsOf(outline).reduce((sum, loop) => sum + areaOf(loop), 0);

/** Every corner, and as many places between them as leave no step longer than `step`. */
export const alongOutline = (outline: Outline, step: number): Corner[] =>
  loopsOf(outline)
    .flatMap(sidesOf)
    .flatMap((side) => {
      const parts = Math.ceil(Math.hypot(side[1][0] - side[0][0], side[1][1] - side[0][1]) / step) || 1;
      return Array.from({ length: parts }, (_, k) => between(side, k / parts));
    });

export const mapOutline = (outline: Outline, move: (corner: Corner) => Corner): Outline =>
  outline.map(({ outer, holes }) => ({ outer: outer.map(move), holes: holes.map((hole) => hole.map(move)) }));

const APART = 1e-6;
const STRIPS = 256;

/** Makes a quick test for whether a place lies within the loops. One on the edge of their box counts as just inside it. */
export function insideTest(loops: readonly Loop[]): (u: number, v: number) => boolean {
  const [us, vs] = [0, 1].map((axis) => Float64Array.from(loops.flat(), (corner) => corner[axis]).sort());
  const [height, strips] = [vs[vs.length - 1] - vs[0], Array.from({ length: STRIPS }, (): [Corner, Corner][] => [])];
  const stripOf = (v: number): number => Math.max(0, Math.min(STRIPS - 1, Math.floor((STRIPS * (v - vs[0])) / height)));
  for (const side of loops.flatMap(sidesOf)) {
    const [low, high] = side.map(([, v]) => stripOf(v)).sort((a, b) => a - b);
    for (let strip = low; strip <= high; strip++) strips[strip].push(side);
  }
  const inwards = (value: number, sorted: Float64Array): number =>
    value + 1e-10 * ((sorted[0] + sorted[sorted.length - 1]) / 2 - value);
  return (atU, atV) => {
    const u = inwards(atU, us);
    const v = inwards(atV, vs);
    let inside = false;
    for (const side of strips[stripOf(v)]) {
      const a = side[0];
      const b = side[1];
      if (a[1] > v !== b[1] > v && u < a[0] + ((v - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) inside = !inside;
    }
    return inside;
  };
}
