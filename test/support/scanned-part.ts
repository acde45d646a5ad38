import { applyPose, IDENTITY, stepPose } from '../../src/inspect/pose.js';
import { along, cross, dot, pointAt, unit } from '../../src/linalg/vector.js';

/** Up to `shift` and `degrees` off, about the middle of the nominal's box. */
export function randomPose(random, nominal, shift, degrees) {
  const some = (most) => along([0, 0, 0], unit([0, 0, 0].map(() => random.gaussian(1))), most * random.uniform(0.5, 1));
  const { min, max } = nominal.box;
  return stepPose(
    some(shift),
    some((degrees * Math.PI) / 180),
    min.map((low, axis) => (low + max[axis]) / 2),
  );
}

/** A round dent of this depth, which is half as deep at a distance of `width` / 2. */
export const dent = (centre, depth, width) => (point) =>
  -depth * 2 ** (-4 * (Math.hypot(...along(point, centre, -1)) / width) ** 2);

/**
 * A scan of a nominal with a form error. With `from`, it has only what is seen from that direction. `table` and `strays`
 * are shares of the points, and strays lie up to `scatter` off.
 */
export function scanOf(nominal, random, count, options = {}) {
  const { form = () => 0, noise = 0, pose = IDENTITY, from, keep = () => true } = options;
  const { table = 0, strays = 0, scatter = 0.03 * nominal.size } = options;
  const { areas, normals } = nominal.topology;
  let total = 0;
  const ends = areas.map((area, k) => (total += !from || dot(pointAt(normals, k), from) > 0.1 ? area : 0));
  const isSeen = (point, normal) => !from || !nominal.cast(along(point, normal, 1e-5 * nominal.size), from);
  const onPart = () => {
    const passed = random.uniform(0, total);
    let [low, high] = [0, ends.length - 1];
    while (low < high)
      [low, high] = ends[(low + high) >> 1] < passed ? [((low + high) >> 1) + 1, high] : [low, (low + high) >> 1];
    const [depth, share] = [Math.sqrt(random.uniform()), random.uniform()];
    const [point, normal] = [nominal.topology.pointIn(low, depth * (1 - share), depth * share), pointAt(normals, low)];
    return keep(point) && isSeen(point, normal) ? [along(point, normal, form(point, normal)), normal] : undefined;
  };
  const up = from ?? [0, 0, 1];
  const across = unit(cross(up, Math.abs(up[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  const middle = nominal.box.min.map((low, axis) => (low + nominal.box.max[axis]) / 2);
  let lowest = Infinity;
  for (let k = 0; k < nominal.mesh.points.length / 3; k++)
    lowest = Math.min(lowest, dot(pointAt(nominal.mesh.points, k), up));
  const onTable = () => {
    const [s, t] = [0, 1].map(() => 0.6 * nominal.size * random.uniform(-1, 1));
    const point = along(along(along(middle, up, lowest - dot(middle, up)), across, s), cross(up, across), t);
    return nominal.cast(along(point, up, -1e-5 * nominal.size), up) ? undefined : [point, up];
  };
  const points = new Float64Array(3 * count);
  for (let k = 0; k < count; k++) {
    const draw = random.uniform() < table ? onTable : onPart;
    let drawn;
    while (!drawn) drawn = draw();
    const off = random.uniform() < strays ? random.uniform(-scatter, scatter) : random.gaussian(noise);
    points.set(applyPose(pose, along(drawn[0], drawn[1], off)), 3 * k);
  }
  return points;
}

/** The furthest that a corner of the nominal's box lies under one pose from where it lies under another. */
export function poseError({ box: { min, max } }, a, b) {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((k) => min.map((low, axis) => ((k >> axis) & 1 ? max[axis] : low)));
  return Math.max(...corners.map((corner) => Math.hypot(...along(applyPose(a, corner), applyPose(b, corner), -1))));
}
