import { InputError } from '../input-error.js';
import { clamp, type Vec3 } from '../linalg/vector.js';
import { insideTest, loopsOf, type Outline } from './trim/outline.js';
import type { Patch } from './patch.js';

export interface HeightMap {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
  /** Row after row along x. It is -Infinity where there is no measured surface. */
  readonly heights: Float64Array;
}

const MAX_NODES = 4_000_000;
const DEFAULT_STEPS = 50;
const SEEDS = 120;
/** A node this far beyond the patch's edge, in shares of a side, takes the height that the edge carries on to. */
const OVERHANG = 0.005;

interface Seed {
  readonly u: number;
  readonly v: number;
  readonly point: Vec3;
}

const seedsOf = (patch: Patch): Seed[] =>
  Array.from({ length: (SEEDS + 1) ** 2 }, (_, k) => {
    const [u, v] = [patch.u.at(Math.floor(k / (SEEDS + 1)) / SEEDS), patch.v.at((k % (SEEDS + 1)) / SEEDS)];
    return { u, v, point: patch.point(u, v) };
  });

/**
 * The top of the faces over an even grid in x and y, with at most `pitch` between nodes. The grid spans a lone face's
 * whole patch, or else all the outlines.
 */
export function heightMap(faces: readonly { surface: Patch; outline: Outline }[], pitch?: number): HeightMap {
  const seeded = faces.map((face) => ({ ...face, seeds: seedsOf(face.surface) }));
  const spanned = seeded.flatMap(({ surface, outline, seeds }) =>
    faces.length === 1
      ? seeds.map(({ point }) => point)
      : outline.flatMap(({ outer }) => outer.map((corner) => surface.point(...corner))),
  );
  const ranges = [0, 1]
    .map((axis) => Float64Array.from(spanned, (point) => point[axis]).sort())
    .map((side) => [side[0], side[side.length - 1]]);
  const wanted = pitch ?? Math.max(...ranges.map(([low, high]) => high - low)) / DEFAULT_STEPS;
  const steps = ranges.map(([low, high]) => Math.max(1, Math.ceil((high - low) / wanted - 1e-6)));
  if ((steps[0] + 1) * (steps[1] + 1) > MAX_NODES)
    throw new InputError(`A pitch of ${wanted} gives over 4 million nodes.`);
  const [xs, ys] = ranges.map(([low, high], axis) =>
    Array.from({ length: steps[axis] + 1 }, (_, k) => low + ((high - low) * k) / steps[axis]),
  );

  const heights = new Float64Array(xs.length * ys.length).fill(-Infinity);
  for (const { surface: patch, outline, seeds } of seeded) {
    const inside = insideTest(loopsOf(outline));
    seeds.forEach(({ u, v }, k) => {
      if (k % (SEEDS + 1) === SEEDS || k >= SEEDS * (SEEDS + 1)) return;
      const cell = [k, k + 1, k + SEEDS + 1, k + SEEDS + 2].map((corner) => seeds[corner].point);
      const [[i0, i1], [j0, j1]] = ranges.map(([low, high], axis) => {
        const places = cell.map((point) => (steps[axis] * (point[axis] - low)) / (high - low));
        const slack = (Math.max(...places) - Math.min(...places)) / 2;
        return [
          Math.max(0, Math.ceil(Math.min(...places) - slack)),
          Math.min(steps[axis], Math.max(...places) + slack),
        ];
      });
      for (let j = j0; j <= j1; j++) {
        for (let i = i0; i <= i1; i++) {
          const hit = dropOnto(patch, xs[i], ys[j], u, v);
          if (hit && inside(hit.u, hit.v)) heights[j * xs.length + i] = Math.max(heights[j * xs.length + i], hit.z);
        }
      }
    });
  }
  return { xs, ys, heights };
}

const jet = new Float64Array(18);

/** Newton's method for the point of the patch over (x, y). */
export function dropOnto(
  patch: Patch,
  x: number,
  y: number,
  u: number,
  v: number,
): { u: number; v: number; z: number } | undefined {
  const within = (share: number): boolean => share >= -OVERHANG && share <= 1 + OVERHANG;
  for (let step = 0; step < 12; step++) {
    patch.derivatives(u, v, jet);
    const determinant = jet[3] * jet[7] - jet[4] * jet[6];
    const du = ((x - jet[0]) * jet[7] - (y - jet[1]) * jet[6]) / determinant;
    const dv = ((y - jet[1]) * jet[3] - (x - jet[0]) * jet[4]) / determinant;
    [u, v] = [u + du, v + dv];
    if (!(Math.abs(du) / (patch.u.end - patch.u.start) + Math.abs(dv) / (patch.v.end - patch.v.start) < 1e-7)) continue;
    if (!within(patch.u.shareOf(u)) || !within(patch.v.shareOf(v))) return undefined;
    return {
      u: clamp(u, patch.u.start, patch.u.end),
      v: clamp(v, patch.v.start, patch.v.end),
      z: jet[2] + du * jet[5] + dv * jet[8],
    };
  }
  return undefined;
}
