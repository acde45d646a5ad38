import Flatbush from 'flatbush';
import { InputError } from '../input-error.js';
import { clamp, type Vec3 } from '../linalg/vector.js';
import { dropOnto } from '../spline/height-map.js';
import {
  between,
  insideTest,
  loopsOf,
  sidesOf,
  wholePatch,
  type Corner,
  type Loop,
  type Outline,
} from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';

/** A measured face, in millimetres. */
export interface MeasuredFace {
  readonly surface: Patch;
  readonly outline?: Outline;
  /** One standard deviation along the normal, at shares of the parameters from 0 to 1. */
  readonly sigmaAt?: (s: number, t: number) => number;
}

/** What lies under a place. */
export interface Ground {
  readonly z: number;
  /** One standard deviation of z, or 0 if the face has no error bars. */
  readonly sigma: number;
  /** The factor by which an error along the normal grows when it is measured along z. */
  readonly secant: number;
}

/** Steps along each side of the lattice on which a face is surveyed. */
const STEPS = 96;
/** A face whose normal has less z than this everywhere is a wall: it is within 3 degrees of upright. */
const WALL = 0.05;
/** On a face with free parameters, the outline is followed in steps of this share of the patch's side. */
const OUTLINE_STEP = 1 / 512;
/** In millimetres: x and y count as linear in the parameters if they are so to within this. */
const LINEAR = 1e-7;

interface Node {
  readonly u: number;
  readonly v: number;
  readonly point: Vec3;
}

const scratch = new Float64Array(3);

/** A face as a tool sees it from above: a height over x and y, within an outline. */
export class TopFace {
  /** The outline, in x and y. */
  readonly loops: readonly Loop[];
  readonly holds: (x: number, y: number) => boolean;
  readonly isWall: boolean;
  /** It has an underside, as a round part does, and so more than one height at some places. */
  readonly isFolded: boolean;
  readonly highest: number;
  /** Half of the narrowest knot span in x and y. No feature of the surface fits between samples that are this close. */
  readonly step: number;
  private readonly secants: Float64Array;
  private readonly locate: (x: number, y: number) => { u: number; v: number } | undefined;

  constructor(private readonly face: MeasuredFace) {
    const { surface, outline = wholePatch(surface) } = face;
    const nodeAt = (u: number, v: number): Node => ({ u, v, point: surface.point(u, v) });
    const lattice = Array.from({ length: (STEPS + 1) ** 2 }, (_, k) =>
      nodeAt(surface.u.at(Math.floor(k / (STEPS + 1)) / STEPS), surface.v.at((k % (STEPS + 1)) / STEPS)),
    );
    const linear = linearInverse(surface, lattice);
    const rims = loopsOf(outline).map((loop) => finely(surface, loop).map((corner) => nodeAt(...corner)));
    const inside = insideTest(loopsOf(outline));
    const nodes = [...lattice.filter(({ u, v }) => inside(u, v)), ...rims.flat()];
    const upwards = nodes.map(({ u, v }) => surface.normal(u, v)[2]);
    this.isWall = upwards.every((up) => Math.abs(up) < WALL);
    this.isFolded = upwards.some((up) => up > 0) && upwards.some((up) => up < 0);
    this.highest = nodes.reduce((most, { point }) => Math.max(most, point[2]), -Infinity);
    this.secants = Float64Array.from(lattice, ({ u, v }) => 1 / Math.max(WALL, Math.abs(surface.normal(u, v)[2])));
    this.loops = (linear ? loopsOf(outline).map((loop) => loop.map((corner) => nodeAt(...corner))) : rims).map((rim) =>
      rim.map(({ point }): Corner => [point[0], point[1]]),
    );
    this.holds = insideTest(this.loops);
    this.locate = linear ?? newtonInverse(surface, nodes);
    this.step = halfSpan(surface, lattice);
  }

  /** For a place within the outline, or all but within it. */
  at(x: number, y: number): Ground {
    const [{ surface, sigmaAt }, place] = [this.face, this.locate(x, y)];
    if (!place)
      throw new InputError(`The surface is too steep at X${x.toFixed(3)} Y${y.toFixed(3)} mm to have a height.`);
    const [s, t] = [surface.u.shareOf(place.u), surface.v.shareOf(place.v)];
    const secant = this.secants[Math.round(s * STEPS) * (STEPS + 1) + Math.round(t * STEPS)];
    return { z: surface.evaluate(place.u, place.v, scratch)[2], sigma: secant * (sigmaAt?.(s, t) ?? 0), secant };
  }
}

const finely = ({ u, v }: Patch, loop: Loop): Corner[] =>
  sidesOf(loop).flatMap((side) => {
    const [from, to] = side;
    const share = Math.hypot(u.shareOf(to[0]) - u.shareOf(from[0]), v.shareOf(to[1]) - v.shareOf(from[1]));
    const count = Math.max(1, Math.ceil(share / OUTLINE_STEP));
    return Array.from({ length: count }, (_, k) => between(side, k / count));
  });

function halfSpan({ u, v }: Patch, lattice: readonly Node[]): number {
  const across = (a: number, b: number): number =>
    Math.hypot(lattice[a].point[0] - lattice[b].point[0], lattice[a].point[1] - lattice[b].point[1]);
  const middle = STEPS / 2;
  const sides = [
    across(middle, STEPS * (STEPS + 1) + middle),
    across(middle * (STEPS + 1), middle * (STEPS + 1) + STEPS),
  ];
  const spans = [u, v].map(({ knots, start, end }, axis) => {
    const gaps = knots.slice(1).map((knot, k) => knot - knots[k] || Infinity);
    return (sides[axis] * Math.min(...gaps)) / (end - start);
  });
  // Free knots may all but coincide, and a closed side has no length.
  return Math.max(Math.min(...spans) / 2, Math.max(...sides) / 2000);
}

/** A run's faces have x and y linear in the parameters, and need no search. */
function linearInverse({ u, v }: Patch, lattice: readonly Node[]): TopFace['locate'] | undefined {
  const [x0, y0] = lattice[0].point;
  const [[xs, ys], [xt, yt]] = [STEPS * (STEPS + 1), STEPS].map((k) => [
    lattice[k].point[0] - x0,
    lattice[k].point[1] - y0,
  ]);
  const determinant = xs * yt - ys * xt;
  const isLinear = lattice.every(({ point, ...node }) => {
    const [s, t] = [u.shareOf(node.u), v.shareOf(node.v)];
    return Math.hypot(x0 + s * xs + t * xt - point[0], y0 + s * ys + t * yt - point[1]) < LINEAR;
  });
  if (!isLinear || determinant === 0) return undefined;
  return (x, y) => ({
    u: u.at(clamp(((x - x0) * yt - (y - y0) * xt) / determinant, 0, 1)),
    v: v.at(clamp(((y - y0) * xs - (x - x0) * ys) / determinant, 0, 1)),
  });
}

function newtonInverse(surface: Patch, seeds: readonly Node[]): TopFace['locate'] {
  const index = new Flatbush(seeds.length);
  for (const { point } of seeds) index.add(point[0], point[1]);
  index.finish();
  return (x, y) => {
    const { u, v } = seeds[index.neighbors(x, y, 1)[0]];
    return dropOnto(surface, x, y, u, v);
  };
}
