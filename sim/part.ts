export type Range = readonly [low: number, high: number];

/** A virtual part, seen from above. */
export interface Part {
  /** The area that a scanner sweeps, and heights that the part stays between. */
  readonly bounds: { readonly x: Range; readonly y: Range; readonly z: Range };
  /** The height of the top surface, or NaN where there is no material. */
  height(x: number, y: number): number;
}

export const footprint = ({ bounds: { x, y } }: Part): number => Math.hypot(x[1] - x[0], y[1] - y[0]);

/** The part in other units. */
export function scaledPart(part: Part, factor: number): Part {
  const scaled = ([low, high]: Range): Range => [low * factor, high * factor];
  const { x, y, z } = part.bounds;
  return {
    bounds: { x: scaled(x), y: scaled(y), z: scaled(z) },
    height: (atX, atY) => factor * part.height(atX / factor, atY / factor),
  };
}

/** How far a nearby point lies above the part, along the part's normal. NaN where there is no material. */
export function distanceAbove(part: Part, x: number, y: number, z: number): number {
  const step = 1e-7 * footprint(part);
  const height = part.height(x, y);
  const slope = (dx: number, dy: number): number => {
    const ahead = part.height(x + dx, y + dy) - height;
    return (Number.isNaN(ahead) ? height - part.height(x - dx, y - dy) || 0 : ahead) / step;
  };
  return (z - height) / Math.hypot(1, slope(step, 0), slope(0, step));
}
