import type { Vec3 } from '../../linalg/vector.js';

/**
 * Coordinates round an axis, in which a round part is a height over a flat sheet. On that sheet x runs round the axis,
 * anticlockwise as seen from its far end, y runs along it, and z is the distance from it.
 */
export interface Tube {
  /** The distance from the axis at which x is a true length. One turn is 2π times this. */
  readonly radius: number;
  /** Whether the axis is a straight line, with every ray square to it. */
  readonly isPlain: boolean;
  /** Whether the rays close over the first end and over the last, as on a dome. */
  readonly poles: readonly [boolean, boolean];
  /** From the sheet into work coordinates. */
  point(x: number, y: number, z: number): Vec3;
}

export const turnOf = ({ radius }: Pick<Tube, 'radius'>): number => 2 * Math.PI * radius;

/** About the vertical through a place. x is 0 towards +x, and y is the height. */
export const uprightTube = ([cx, cy]: readonly [number, number], radius: number): Tube => ({
  radius,
  isPlain: true,
  poles: [false, false],
  point: (x, y, z) => [cx + z * Math.cos(x / radius), cy + z * Math.sin(x / radius), y],
});

/** A wider gap than this share of a turn leaves a face open, unless the points are about as far apart all round. */
const [OPEN_FROM, UNUSUAL] = [1 / 24, 2];
/** A sector with less than this share of the usual count holds only strays. */
const SPARSE = 0.05;
const CROWDED = 4;

/**
 * Where a part does not go all the way round: the first of the sectors that it covers, and their number.
 * @param counts Of the points in even sectors, once round.
 */
export function partialTurn(counts: Float64Array): { first: number; sectors: number } | undefined {
  const { length } = counts;
  const full = fullest(counts);
  const gaps = full
    .map((sector, k) => ({ after: sector, width: (full[(k + 1) % full.length] - sector - 1 + length) % length }))
    .sort((a, b) => b.width - a.width);
  const [widest, next] = [gaps[0], gaps.at(1)?.width ?? 0];
  if (widest.width <= Math.max(OPEN_FROM * length, Math.min(UNUSUAL * next, length / 8))) return undefined;
  return { first: (widest.after + widest.width + 1) % length, sectors: length - widest.width };
}

/** The places of the counts that are more than a sprinkle, judged by the count that the median point is in. */
export function fullest(counts: Float64Array): number[] {
  const sorted = counts.toSorted();
  let left = sorted.reduce((sum, count) => sum + count, 0) / 2;
  // A table that is in the region puts most points into a few counts, which must not set the measure.
  const usual = Math.min(sorted.find((count) => (left -= count) <= 0) ?? 0, sorted.at(-1 - CROWDED) ?? 0);
  return [...counts.keys()].filter((k) => counts[k] > SPARSE * usual);
}
