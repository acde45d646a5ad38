import type { Position } from '../drivers/device.js';

export type Range = readonly [low: number, high: number];

/** A virtual part. Without `solid`, its material is all that lies under `height`. */
export interface Part {
  /** The area that a scanner sweeps, and heights that the part stays between. */
  readonly bounds: { readonly x: Range; readonly y: Range; readonly z: Range };
  /** The height of the top surface, or NaN where there is no material. */
  height(x: number, y: number): number;
  readonly solid?: Solid;
  /** The faces that are seen from above. Each (x, y) is on one of them. */
  readonly faces?: readonly TrueFace[];
}

/** Material with walls, rims and undersides, as a ball meets it. */
export interface Solid {
  /** From a point to the nearest material, and 0 within it. Past `limit`, it may be any value past `limit`. */
  distance(point: Position, limit: number): number;
  /** The share of a straight path after which a ball, its centre on the path, first meets the material. */
  firstContact(from: Position, to: Position, radius: number): number | undefined;
}

/** The ground truth of one smooth face. */
export interface TrueFace {
  readonly name: string;
  readonly role: 'part' | 'table';
  /** The box around the face. The table's is the part's `bounds`. */
  readonly box: { readonly x: Range; readonly y: Range };
  covers(x: number, y: number): boolean;
  /** The distance in x and y to the face's edge: negative on the face, positive beyond it. */
  beyondEdge(x: number, y: number): number;
  /** The height of the surface, continued beyond the edge. NaN past a dome's equator. */
  height(x: number, y: number): number;
  /** How far a point lies above the continued surface, along its normal. */
  distanceAbove(x: number, y: number, z: number): number;
}

export const footprint = ({ bounds: { x, y } }: Part): number => Math.hypot(x[1] - x[0], y[1] - y[0]);

/** The part in other units. */
export function scaledPart(part: Part, factor: number): Part {
  const scaled = ([low, high]: Range): Range => [low * factor, high * factor];
  const unscaled = ([x, y, z]: Position): Position => [x / factor, y / factor, z / factor];
  const { bounds, solid, faces } = part;
  return {
    bounds: { x: scaled(bounds.x), y: scaled(bounds.y), z: scaled(bounds.z) },
    height: (x, y) => factor * part.height(x / factor, y / factor),
    solid: solid && {
      distance: (point, limit) => factor * solid.distance(unscaled(point), limit / factor),
      firstContact: (from, to, radius) => solid.firstContact(unscaled(from), unscaled(to), radius / factor),
    },
    faces: faces?.map((face) => ({
      ...face,
      box: { x: scaled(face.box.x), y: scaled(face.box.y) },
      covers: (x, y) => face.covers(x / factor, y / factor),
      beyondEdge: (x, y) => factor * face.beyondEdge(x / factor, y / factor),
      height: (x, y) => factor * face.height(x / factor, y / factor),
      distanceAbove: (x, y, z) => factor * face.distanceAbove(x / factor, y / factor, z / factor),
    })),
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
