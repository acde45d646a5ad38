export type Interval = readonly [low: number, high: number];

/** The box that holds the surface, in work coordinates. */
export interface Region {
  readonly x: Interval;
  readonly y: Interval;
  readonly z: Interval;
}

export const extent = ([low, high]: Interval): number => high - low;

/** Where `value` lies, as 0 at the interval's low end and 1 at its high end. */
export const shareOf = (interval: Interval, value: number): number => (value - interval[0]) / extent(interval);

export const valueAt = (interval: Interval, share: number): number => interval[0] + share * extent(interval);

export const within = ([low, high]: Interval, value: number, margin: number): boolean =>
  value >= low - margin && value <= high + margin;

export function widened({ x, y, z }: Region, margin: number): Region {
  const wider = ([low, high]: Interval): Interval => [low - margin, high + margin];
  return { x: wider(x), y: wider(y), z: wider(z) };
}
