import Constrainautor from '#constrainautor';
import Delaunator from 'delaunator';
import { InputError } from '../../input-error.js';
import { norm, pointAt } from '../../linalg/vector.js';
import { between, crossings, insideTest, loopsOf, sidesOf, type Corner, type Outline } from './outline.js';
import type { Patch } from '../patch.js';

export interface Mesh {
  /** u and v of each vertex. */
  readonly parameters: Float64Array;
  /** Three vertices each, anticlockwise about the patch's normal. */
  readonly triangles: Uint32Array;
}

const MAX_VERTICES = 4_000_000;
/** Second derivatives are sampled, and may peak a little higher in between. */
const MARGIN = 0.9;

/**
 * Lines in u and in v, so close that a triangle in one of their cells stays within `chord` of the patch. Its error is
 * at most ((|Suu| + r |Suv|) du² + (|Svv| + |Suv| / r) dv²) / 8 for any r, and each direction gets half of the allowance.
 */
function gridLines(patch: Patch, chord: number): Float64Array[] {
  const bases = [patch.u, patch.v];
  const ratio = (patch.v.end - patch.v.start) / (patch.u.end - patch.u.start);
  const parts = bases.map(({ degree, spans }) =>
    degree === 3 && !patch.weights ? 2 : Math.max(2 * degree, Math.ceil(48 / spans)),
  );
  const bends = bases.map(({ spans }) => new Float64Array(spans));
  const samples = bases.map((basis, side) =>
    [...basis.first.keys()].flatMap((span) =>
      Array.from({ length: parts[side] + 1 }, (_, k) => ({
        span,
        at: basis.breaks[span] + basis.width(span) * Math.min(1 - 1e-9, k / parts[side]),
      })),
    ),
  );
  const jet = new Float64Array(18);
  for (const a of samples[0]) {
    for (const b of samples[1]) {
      patch.derivatives(a.at, b.at, jet);
      const twist = norm(pointAt(jet, 4));
      bends[0][a.span] = Math.max(bends[0][a.span], norm(pointAt(jet, 3)) + twist * ratio);
      bends[1][b.span] = Math.max(bends[1][b.span], norm(pointAt(jet, 5)) + twist / ratio);
    }
  }
  const cuts = bases.map((basis, side) =>
    bends[side].map((bend, span) => Math.ceil(basis.width(span) * Math.sqrt(bend / (4 * MARGIN * chord))) || 1),
  );
  const vertices = cuts.reduce((product, counts) => product * counts.reduce((sum, count) => sum + count, 1), 1);
  if (vertices > MAX_VERTICES) {
    const enough = Number(((1.2 * chord * vertices) / MAX_VERTICES).toPrecision(2));
    throw new InputError(`A chord tolerance of ${chord} needs over 4 million vertices. Choose ${enough} or more.`);
  }
  return bases.map((basis, side) =>
    Float64Array.from([
      ...[...cuts[side]].flatMap((count, span) =>
        Array.from({ length: count }, (_, k) => basis.breaks[span] + (basis.width(span) * k) / count),
      ),
      basis.end,
    ]),
  );
}

/** A place as a fractional number of lines. */
function lineNumber(lines: Float64Array, value: number): number {
  const k = Math.min(
    lines.length - 2,
    Math.max(
      0,
      lines.findLastIndex((line) => line <= value),
    ),
  );
  return k + (value - lines[k]) / (lines[k + 1] - lines[k]);
}

/** Triangles over the outline that are nowhere further than `chord` from the patch. */
export function meshOf(patch: Patch, outline: Outline, chord: number): Mesh {
  const [us, vs] = gridLines(patch, chord);
  return meshOnLines(outline, us, vs);
}

/** Triangles over the outline, each within one cell of rising lines in u and in v that span it. */
export function meshOnLines(outline: Outline, us: Float64Array, vs: Float64Array): Mesh {
  const loops = loopsOf(outline);
  const inside = insideTest(loops);
  const split = loops.map((loop) =>
    sidesOf(loop).flatMap((side) =>
      crossings(side, us, vs)
        .slice(0, -1)
        .map((share) => between(side, share)),
    ),
  );
  const rim: [number, number][] = [];
  for (const { length } of split)
    for (let k = 0, start = rim.length; k < length; k++) rim.push([start + k, start + ((k + 1) % length)]);
  // With the lines one apart, the Delaunay triangles of the nodes are halves of the cells.
  const numbered = split.map((loop) => loop.map(([u, v]): Corner => [lineNumber(us, u), lineNumber(vs, v)]));
  const flat = numbered.flat(2);
  const taken = new Set<number>();
  for (let at = 0; at < flat.length; at += 2) {
    const [i, j] = [Math.round(flat[at]), Math.round(flat[at + 1])];
    if (Math.hypot(flat[at] - i, flat[at + 1] - j) < 0.01) taken.add(i * vs.length + j);
  }
  const parameters = split.flat(2);
  for (let i = 1; i < us.length - 1; i++) {
    for (let j = 1; j < vs.length - 1; j++) {
      if (taken.has(i * vs.length + j) || !inside(us[i], vs[j])) continue;
      flat.push(i, j);
      parameters.push(us[i], vs[j]);
    }
  }

  const delaunay = new Delaunator(Float64Array.from(flat));
  new Constrainautor(delaunay).constrainAll(rim);
  const enclosed = insideTest(numbered);
  const triangles: number[] = [];
  for (let at = 0; at < delaunay.triangles.length; at += 3) {
    const [a, b, c] = delaunay.triangles.subarray(at, at + 3);
    const area =
      (flat[2 * c] - flat[2 * a]) * (flat[2 * b + 1] - flat[2 * a + 1]) -
      (flat[2 * c + 1] - flat[2 * a + 1]) * (flat[2 * b] - flat[2 * a]);
    const middle = (axis: number): number => (flat[2 * a + axis] + flat[2 * b + axis] + flat[2 * c + axis]) / 3;
    if (area > 1e-9 && enclosed(middle(0), middle(1))) triangles.push(a, c, b);
  }
  return { parameters: Float64Array.from(parameters), triangles: Uint32Array.from(triangles) };
}
