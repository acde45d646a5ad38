import type { Estimate } from '../../filter/kalman-filter.js';
import type { NetSize } from '../../filter/net.js';
import { extent, valueAt, type Region } from '../../filter/region.js';
import { clamp } from '../../linalg/vector.js';
import { Basis, DEGREE } from '../../spline/basis.js';
import { clipped } from '../../spline/trim/clip.js';
import { closedBasis, closedThrough } from '../../spline/closed.js';
import { designOf, transposed } from '../../spline/design.js';
import type { KnotVector } from '../../spline/knot-vector.js';
import { areaOf, loopsOf, type Loop, type Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import { Surface } from '../../spline/surface.js';
import { turnOf, type Tube } from './tube.js';

/** A closed sheet goes on for this share of a turn past each side of the seam, with the same points again. */
export const OVERLAP = 1 / 8;
/** Spans to a turn. With the fewest, a circle is true to a four-millionth of its radius. */
const [FEWEST_ROUND, MOST_ROUND] = [64, 253];
/** The surface has this many spans to the sheet's narrowest, since their knots do not line up. */
const FINER = 1.5;
/** The fewest spans along an axis that bends or ends in a dome. */
const FEWEST_ALONG = 48;
/** In the parameters: a piece of an outline, or a nick in one, that is too small to keep. */
const CRUMB = 1e-4;
/** In v: how far apart the two ends of a rim may meet the seam. */
const SEWN_WITHIN = 0.02;

/**
 * A round part as a flat sheet, which the filter fits as it does any other, and the way back into space.
 *
 * A closed part's sheet overlaps itself. Both sides of the seam then see the same points on either hand, and agree to
 * within the noise. That costs a quarter more, where a periodic band would be twice as wide and cost four times as much.
 */
export class Unrolling {
  /** The range of x that the sheet covers. */
  readonly sheet: Region['x'];

  /** @param x The range that becomes the surface, which is one turn if that is closed. */
  constructor(
    readonly tube: Tube,
    readonly x: Region['x'],
    readonly y: Region['y'],
    readonly isClosed: boolean,
  ) {
    this.sheet = isClosed ? [valueAt(x, -OVERLAP), valueAt(x, 1 + OVERLAP)] : x;
  }

  /** @param flat Over `sheet` and `y`, with the distance from the axis as its z. */
  rolled(flat: Estimate<Patch>): Estimate {
    const blend = (u: number, read: (onSheet: number) => number): number =>
      this.sources(u).reduce((sum, [onSheet, weight]) => sum + weight * read(onSheet), 0);
    return {
      surface: this.surfaceOf(flat.surface, (u, v) => blend(u, (at) => flat.surface.point(at, v)[2])),
      variance: (u, v) => blend(u, (at) => flat.variance(at, v)),
      varianceLattice: (us, vs) => {
        const variances = new Float64Array(us.length * vs.length);
        us.forEach((u, i) => {
          for (const [at, weight] of this.sources(u))
            flat
              .varianceLattice(Float64Array.of(at), vs)
              .forEach((one, j) => (variances[i * vs.length + j] += weight * one));
        });
        return variances;
      },
    };
  }

  /** The control points on the sheet for so many on the surface. */
  netFor([round, along]: NetSize): NetSize {
    return [clamp(Math.round((round * extent(this.sheet)) / extent(this.x)), round, MOST_ROUND + DEGREE), along];
  }

  /** From the sheet's parameters to the surface's. Undefined if it is the whole surface. */
  outline(flat?: Outline): Outline | undefined {
    if (!flat || !this.isClosed) return flat;
    const moved = (loop: Loop): Loop => loop.map(([u, v]) => [u * (1 + 2 * OVERLAP) - OVERLAP, v]);
    const square: Loop = [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ];
    const all = flat.map(({ outer, holes }) => ({ outer: moved(outer), holes: holes.map(moved) }));
    const once = clipped(all, 'inside', [{ outer: square, holes: [] }], CRUMB);
    return loopsOf(once).reduce((sum, loop) => sum + areaOf(loop), 0) > 1 - CRUMB ? undefined : sewn(once);
  }

  /** Records of x, y, z and a distance on the sheet, in work coordinates and without those of the overlap. */
  specks(flat: readonly number[]): number[] {
    const specks: number[] = [];
    for (let at = 0; at < flat.length; at += 4) {
      const isOwn = !this.isClosed || (flat[at] >= this.x[0] && flat[at] < this.x[1]);
      if (isOwn) specks.push(...this.tube.point(flat[at], flat[at + 1], flat[at + 2]), flat[at + 3]);
    }
    return specks;
  }

  /** The sheet's u for one of the surface's. Near the seam there are two, and each has a weight. */
  private sources(u: number): [onSheet: number, weight: number][] {
    if (!this.isClosed) return [[u, 1]];
    const onSheet = (at: number): number => (at + OVERLAP) / (1 + 2 * OVERLAP);
    const past = u - Math.round(u);
    if (Math.abs(past) >= OVERLAP / 2) return [[onSheet(u), 1]];
    const t = past / OVERLAP + 0.5;
    const weight = t ** 3 * (10 - 15 * t + 6 * t * t);
    return [
      [onSheet(past), weight],
      [onSheet(1 + past), 1 - weight],
    ];
  }

  private surfaceOf(flat: Patch, distanceAt: (u: number, v: number) => number): Surface {
    const { tube, x, y, isClosed } = this;
    const narrowest = Math.min(...[...flat.u.first.keys()].map((span) => flat.u.width(span))) * extent(this.sheet);
    const fewest = (FEWEST_ROUND * extent(x)) / turnOf(tube);
    const steps = Math.ceil(clamp((FINER * extent(x)) / narrowest, fewest, MOST_ROUND));
    const [round, along] = [closedBasis(steps), split(flat.v, tube.isPlain ? 1 : FEWEST_ALONG)];
    const us = isClosed ? Float64Array.from({ length: steps }, (_, k) => k / steps) : round.grevilles();
    const vs = along.grevilles();
    const rings = Array.from(vs, (v, j) => {
      const distances = us.map((u) => distanceAt(u, v));
      const isPole = (j === 0 && tube.poles[0]) || (j === vs.length - 1 && tube.poles[1]);
      if (isPole) distances.fill(distances.reduce((sum, distance) => sum + distance) / distances.length);
      return Array.from(us, (u, i) => tube.point(valueAt(x, u), valueAt(y, v), distances[i]));
    });

    const [alongU, alongV] = [isClosed ? { solve: closedThrough } : designOf(round, us), designOf(along, vs)];
    const controls = new Float64Array(3 * round.count * along.count);
    for (let axis = 0; axis < 3; axis++) {
      const curves = rings.map((ring) => alongU.solve(Float64Array.from(ring, (point) => point[axis])));
      transposed(curves).forEach((column, i) =>
        alongV.solve(column).forEach((value, j) => (controls[3 * (i * along.count + j) + axis] = value)),
      );
    }
    return new Surface(round, along, controls);
  }
}

/** The two sides of the seam were trimmed apart. Where their corners nearly agree, they are made to, so that the face can be sewn. */
function sewn(outline: Outline): Outline {
  const corners = loopsOf(outline).flat();
  const moved = (loop: Loop): Loop =>
    loop.map(([u, v]) => {
      const across = corners.filter(
        (other) => u % 1 === 0 && other[0] === 1 - u && Math.abs(other[1] - v) < SEWN_WITHIN,
      );
      return across.length === 1 ? [u, (v + across[0][1]) / 2] : [u, v];
    });
  return outline.map(({ outer, holes }) => ({ outer: moved(outer), holes }));
}

/** The same knots, and more between them until no span is wider than one in `fewest`. */
function split({ breaks }: KnotVector, fewest: number): Basis {
  const inner = [...breaks.subarray(1)].flatMap((end, span) => {
    const parts = Math.ceil((end - breaks[span]) * fewest - 1e-9);
    return Array.from({ length: parts }, (_, k) => breaks[span] + ((end - breaks[span]) * k) / parts);
  });
  return new Basis([...Array<number>(DEGREE).fill(0), ...inner, ...Array<number>(DEGREE + 1).fill(1)]);
}
