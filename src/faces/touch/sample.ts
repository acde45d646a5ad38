import type { Region } from '../../filter/region.js';
import { type Point, apart } from '../plane-geometry.js';

/** Where the centre of the ball came to rest. All of a survey's geometry is that of the centre. */
export interface Sample {
  readonly at: Point;
  /** -Infinity for a miss. */
  readonly z: number;
  /** For one that was made in search of an edge: a sample on the face, and the direction out of that face. */
  readonly search?: { readonly from: number; readonly outward: Point };
}

/** The sizes that a survey goes by, in the run's units. */
export interface Scale {
  /** A hundredth of the side of a square with the region's area. */
  readonly unit: number;
  readonly tipRadius: number;
  /** Of one touch. */
  readonly noise: number;
  /** How closely an outline has to be known. */
  readonly accuracy: number;
  /** The widest circle on the part that may hold no touch. */
  readonly gap: number;
}

/** The numbers of at most `count` samples within `reach` of a place, the nearest first. */
export const nearestOf = (
  samples: readonly Sample[],
  among: readonly number[],
  at: Point,
  reach: number,
  count: number,
): number[] =>
  among
    .filter((k) => apart(samples[k].at, at) <= reach)
    .sort((a, b) => apart(samples[a].at, at) - apart(samples[b].at, at))
    .slice(0, count);

/** The sample that is nearest to each of the region's four corners. */
export const nearestToCorners = (samples: readonly Sample[], region: Region): (Sample | undefined)[] =>
  region.x.flatMap((x) => region.y.map((y) => leastBy(samples, ({ at }) => apart(at, [x, y]))));

export function leastBy<Item>(items: Iterable<Item>, cost: (item: Item) => number): Item | undefined {
  let [best, least]: [Item | undefined, number] = [undefined, Infinity];
  for (const item of items) {
    const value = cost(item);
    if (value < least) [best, least] = [item, value];
  }
  return best;
}
