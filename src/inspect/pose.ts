import { along, clamp, cross, dot, norm, scale, subtract, type Vec3 } from '../linalg/vector.js';

/** A rigid motion, p' = rotation · p + translation. A part's pose takes the nominal's frame to the measured one. */
export interface Pose {
  /** By rows. */
  readonly rotation: readonly [Vec3, Vec3, Vec3];
  readonly translation: Vec3;
}

export interface PoseReport {
  /** Where the nominal's origin lies. */
  readonly translation: Vec3;
  /** Degrees about the fixed x, y and z axes, in that order, before the translation. */
  readonly rotation: Vec3;
  /** The same as four rows of four. */
  readonly matrix: readonly (readonly number[])[];
}

const DEGREE = Math.PI / 180;
const ORIGIN: Vec3 = [0, 0, 0];

export const IDENTITY: Pose = {
  rotation: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
  translation: ORIGIN,
};

export const rotate = ({ rotation: [x, y, z] }: Pose, direction: Vec3): Vec3 => [
  dot(x, direction),
  dot(y, direction),
  dot(z, direction),
];

export const applyPose = (pose: Pose, point: Vec3): Vec3 => along(rotate(pose, point), pose.translation, 1);

export function invertPose({ rotation: [x, y, z], translation }: Pose): Pose {
  const column = (k: number): Vec3 => [x[k], y[k], z[k]];
  const back: Pose = { rotation: [column(0), column(1), column(2)], translation: ORIGIN };
  return { ...back, translation: scale(rotate(back, translation), -1) };
}

/** `inner` first, and then `outer`. */
export function composePoses(outer: Pose, inner: Pose): Pose {
  const [x, y, z] = inner.rotation;
  const row = ([a, b, c]: Vec3): Vec3 => along(along(scale(x, a), y, b), z, c);
  const [first, second, third] = outer.rotation;
  return { rotation: [row(first), row(second), row(third)], translation: applyPose(outer, inner.translation) };
}

/** A turn about `centre`, by a rotation vector in radians, and then a shift. */
export function stepPose(shift: Vec3, turn: Vec3, centre: Vec3 = ORIGIN): Pose {
  const angle = norm(turn);
  const axis = scale(turn, 1 / (angle || 1));
  // Rodrigues's formula. A row of the matrix is an axis turned the other way.
  const row = (v: Vec3): Vec3 =>
    along(
      along(scale(v, Math.cos(angle)), cross(axis, v), -Math.sin(angle)),
      axis,
      dot(axis, v) * (1 - Math.cos(angle)),
    );
  const [x, y, z] = IDENTITY.rotation;
  const turned: Pose = { rotation: [row(x), row(y), row(z)], translation: ORIGIN };
  return { ...turned, translation: along(subtract(centre, rotate(turned, centre)), shift, 1) };
}

/** The pose that a report or a user states. */
export function poseOf({ translation = ORIGIN, rotation = ORIGIN }: Partial<Omit<PoseReport, 'matrix'>>): Pose {
  const turns = IDENTITY.rotation.map((axis, k) => stepPose(ORIGIN, scale(axis, rotation[k] * DEGREE)));
  return { ...turns.reduce((done, turn) => composePoses(turn, done)), translation };
}

export function reportPose({ rotation, translation }: Pose): PoseReport {
  const [x, y, z] = rotation;
  // At a quarter turn about y, the other two turns are about one line, and x takes all of it.
  const isLocked = Math.hypot(x[0], y[0]) < 1e-8;
  const radians: Vec3 = [
    isLocked ? Math.atan2(-y[2], y[1]) : Math.atan2(z[1], z[2]),
    Math.asin(clamp(-z[0], -1, 1)),
    isLocked ? 0 : Math.atan2(y[0], x[0]),
  ];
  return {
    translation,
    rotation: along(ORIGIN, radians, 1 / DEGREE),
    matrix: [...rotation.map((row, k) => [...row, translation[k]]), [0, 0, 0, 1]],
  };
}
