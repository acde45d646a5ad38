import { map } from 'rxjs';
import { compose, IDENTITY, inverse, mapped, normalBefore, type Affine } from './affine.js';
import type { Feedback, Position, Scanner } from './device.js';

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

/** Feedback that takes views in work coordinates, for a sensor that takes them as it reports its points. */
function inWorkCoordinates(feedback: Feedback, mount: Affine): Feedback {
  return {
    next({ point, normal }) {
      const [x, y, z] = mapped(Float64Array.from(point), inverse(mount));
      return feedback.next({ point: [x, y, z], normal: normalBefore(mount, normal) });
    },
    done: () => feedback.done(),
  };
}

/** A scanner that reports in its own frame and units, as one that reports in work coordinates. */
export function placed(scanner: Scanner, { scale, transform, profile }: Placement): Scanner {
  if (scale === 1 && !transform && !profile) return scanner;
  const mount = compose(
    transform ?? IDENTITY,
    IDENTITY.map(([a, b, c]) => [a * scale, b * scale, c * scale, 0]),
  );
  const { feedback } = scanner;
  return {
    feedback: feedback?.inOwnFrame ? inWorkCoordinates(feedback, mount) : feedback,
    points$: scanner.points$.pipe(
      map((points, index) => mapped(points, profile ? compose(swept(profile, index), mount) : mount)),
    ),
    get dropped() {
      return scanner.dropped;
    },
    get noReturns() {
      return scanner.noReturns;
    },
  };
}
