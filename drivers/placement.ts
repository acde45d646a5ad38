import { map } from 'rxjs';
import type { Batch, Position, Scanner } from './device.js';

/** The three rows of an affine map, each with its shift last. */
export type Affine = readonly (readonly [number, number, number, number])[];

/** How the part moves between one profile and the next. */
export interface Sweep {
  /** The sensor's travel over the part. */
  readonly feed?: Position;
  /** The part turns by `step` degrees, anticlockwise from above, about the vertical through `centre`. */
  readonly turntable?: { readonly step: number; readonly centre: readonly [number, number] };
}

export interface Placement {
  /** From the sensor's units to the run's. */
  readonly scale: number;
  /** From the sensor's frame to work coordinates, after the scaling. */
  readonly transform?: Affine;
  /** With this, each batch is one profile, and an empty one counts too. */
  readonly profile?: Sweep;
}

const IDENTITY: Affine = [
  [1, 0, 0, 0],
  [0, 1, 0, 0],
  [0, 0, 1, 0],
];

const compose = (outer: Affine, inner: Affine): Affine =>
  outer.map((row) => {
    const entry = (k: number): number => row[0] * inner[0][k] + row[1] * inner[1][k] + row[2] * inner[2][k];
    return [entry(0), entry(1), entry(2), entry(3) + row[3]];
  });

const shift = (by: readonly number[], factor = 1): Affine =>
  IDENTITY.map(([a, b, c], axis) => [a, b, c, factor * by[axis]]);

function turn(axis: number, degrees: number): Affine {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const entry = (row: number, column: number): number =>
    row === axis || column === axis
      ? Number(row === column)
      : row === column
        ? cos
        : row === (axis + 1) % 3
          ? -sin
          : sin;
  return IDENTITY.map((_, row) => [entry(row, 0), entry(row, 1), entry(row, 2), 0]);
}

/** Turns about the fixed x, y and z axes in that order, in degrees, and then shifts. */
export const pose = (rotate: Position, translate: Position): Affine =>
  [...rotate.map((degrees, axis) => turn(axis, degrees)), shift(translate)].reduce((inner, outer) =>
    compose(outer, inner),
  );

function swept({ feed = [0, 0, 0], turntable }: Sweep, index: number): Affine {
  if (!turntable) return shift(feed, index);
  const centre = [...turntable.centre, 0];
  return [shift(centre), turn(2, -index * turntable.step), shift(centre, -1), shift(feed, index)].reduce(compose);
}

function mapped(points: Batch, affine: Affine): Float64Array {
  const [[a, b, c, d], [e, f, g, h], [i, j, k, l]] = affine;
  const placed = new Float64Array(points.length);
  for (let at = 0; at < points.length; at += 3) {
    const x = points[at];
    const y = points[at + 1];
    const z = points[at + 2];
    placed[at] = a * x + b * y + c * z + d;
    placed[at + 1] = e * x + f * y + g * z + h;
    placed[at + 2] = i * x + j * y + k * z + l;
  }
  return placed;
}

/** A scanner that reports in its own frame and units, as one that reports in work coordinates. */
export function placed(scanner: Scanner, { scale, transform, profile }: Placement): Scanner {
  if (scale === 1 && !transform && !profile) return scanner;
  const mount = compose(
    transform ?? IDENTITY,
    IDENTITY.map(([a, b, c]) => [a * scale, b * scale, c * scale, 0]),
  );
  return {
    points$: scanner.points$.pipe(
      map((points, index) => mapped(points, profile ? compose(swept(profile, index), mount) : mount)),
    ),
    get dropped() {
      return scanner.dropped;
    },
  };
}
