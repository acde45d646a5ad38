import { InputError } from '../../input-error.js';
import { dot, type Vec3 } from '../../linalg/vector.js';
import { descend } from '../../spline/nearest/closest-point.js';
import { transposed } from '../../spline/design.js';
import { insideTest, loopsOf, type Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import { Surface } from '../../spline/surface.js';
import { Grid } from './grid.js';
import { Loft } from './loft.js';
import { bAge } from '../search/b-age.js';
import { Budget, finish, type Work } from '../search/budget.js';
import { ladder } from '../search/ladders.js';
import { annealingOf, type SearchOptions } from '../search/options.js';
import { evenSteps, solve, type Solved } from '../search/series.js';

export interface Simplified {
  /** On the same parameters, so an outline still holds. It is the surface itself if no smaller one was found. */
  readonly surface: Patch;
  /** The largest distance between the two. */
  readonly distance: number;
}

const [FEWEST_SAMPLES, MOST_SAMPLES, SAMPLES_PER_SPAN] = [100, 300, 3];
/** Each direction's ladder goes on until its largest residual is this share of the tolerance. */
const AMPLE = 0.25;
const LEVELS = 3;

/** The smallest bicubic net that B-AGE and annealing find within `tolerance` of a surface, over its outline. */
export const simplify = (
  surface: Patch,
  tolerance: number,
  outline?: Outline,
  options: SearchOptions = {},
): Simplified => finish(simplifyInSteps(surface, tolerance, outline, options));

export function* simplifyInSteps(
  surface: Patch,
  tolerance: number,
  outline: Outline | undefined,
  options: SearchOptions,
): Work<Simplified> {
  if (!(tolerance > 0)) throw new InputError(`The tolerance must be above 0, not ${tolerance}.`);
  const bases = [surface.u, surface.v];
  const [ss, ts] = bases.map(({ spans }) =>
    evenSteps(Math.min(MOST_SAMPLES, Math.max(FEWEST_SAMPLES, SAMPLES_PER_SPAN * spans))),
  );
  const places = [...ss].flatMap((s) => [...ts].map((t) => [surface.u.at(s), surface.v.at(t)] as const));
  const grid = new Grid(Float64Array.from(places.flatMap((place) => surface.point(...place))), ss.length, ts.length);
  const inside = outline ? insideTest(loopsOf(outline)) : () => true;
  const normals = places.map((place): Vec3 => (inside(...place) ? surface.normal(...place) : [0, 0, 0]));

  const budget = new Budget(options);
  const ladders: Solved[][] = [];
  for (const side of [0, 1] as const) {
    const [series, steps, time] = [grid.series(side), [ss, ts][side], budget.share(2 - side)];
    const lines = grid.layers.flatMap((rows) => (side === 0 ? transposed(rows) : rows));
    const isAmple = ({ design }: Solved): boolean =>
      lines.every((line) => design.residual(line).every((left) => Math.abs(left) < AMPLE * tolerance));
    const isEnough = (rungs: readonly Solved[]): boolean =>
      rungs[rungs.length - 1].basis.count >= bases[side].count || isAmple(rungs[rungs.length - 1]);
    const annealed = yield* ladder(series, {
      ...annealingOf(options, time.share(2)),
      free: { knots: true },
      ts: steps,
      degree: 3,
      levels: LEVELS,
      isEnough,
    });
    const knots = annealed.some(isAmple) ? annealed.length : Math.max(0, bases[side].count - 4);
    const tested = yield* bAge(series, { ts: steps, knots, floor: 0, budget: time });
    const own = solve(series, {
      degree: 3,
      knots: bases[side].interior.map((knot) => bases[side].shareOf(knot)),
      ts: steps,
    });
    ladders.push(
      [...annealed, ...tested, ...(own ? [own] : [])].sort(
        (a, b) => a.basis.count - b.basis.count || a.squares - b.squares,
      ),
    );
  }

  const isNear = (loft: Loft): boolean => {
    const [x, y, z] = loft.residuals;
    return normals.every((normal, k) => {
      const [i, j] = [Math.floor(k / ts.length), k % ts.length];
      return Math.abs(dot(normal, [x[i][j], y[i][j], z[i][j]])) <= tolerance;
    });
  };
  // A size that fails beside the other direction's best is of no use beside any.
  const finest = ladders.map((rungs) => rungs.reduce((a, b) => (b.squares < a.squares ? b : a)));
  const [us, vs] = [
    ladders[0].filter((u) => isNear(new Loft(grid, u, finest[1]))),
    ladders[1].filter((v) => isNear(new Loft(grid, finest[0], v))),
  ];
  const pairs = us
    .flatMap((u) => vs.map((v) => ({ u, v, size: u.basis.count * v.basis.count })))
    .sort((a, b) => a.size - b.size);
  for (const { u, v, size } of pairs.filter((pair) => pair.size < surface.controls.length / 3)) {
    const loft = new Loft(grid, u, v);
    yield `trying ${size} control points`;
    if (!isNear(loft)) continue;
    const { knotsU, knotsV, controlPoints } = loft.patch;
    const simple = Surface.from(
      knotsU.map((knot) => surface.u.at(knot)),
      knotsV.map((knot) => surface.v.at(knot)),
      controlPoints,
    );
    const distance = largestDistance(surface, simple, inside, 2 * ss.length, 2 * ts.length);
    if (distance <= tolerance) return { surface: simple, distance };
  }
  return { surface, distance: 0 };
}

function largestDistance(
  from: Patch,
  to: Surface,
  inside: (u: number, v: number) => boolean,
  rows: number,
  columns: number,
): number {
  let largest = 0;
  for (const s of evenSteps(rows)) {
    for (const t of evenSteps(columns)) {
      const [u, v] = [from.u.at(s), from.v.at(t)];
      if (inside(u, v)) largest = Math.max(largest, descend(to, ...from.point(u, v), { u, v, distance: 0 }).distance);
    }
  }
  return largest;
}
