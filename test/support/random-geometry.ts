import fc from 'fast-check';
import { Random } from '../../sim/random.js';
import { Basis } from '../../src/spline/basis.js';
import { KnotVector } from '../../src/spline/knot-vector.js';
import { Patch } from '../../src/spline/patch.js';
import { Surface } from '../../src/spline/surface.js';

export const SEED = 20070612;

/** Checks a property on several seeded random streams. A failure prints the stream's seed. */
export function forRandom(numRuns, property) {
  const seeds = fc.noShrink(fc.noBias(fc.nat()));
  fc.assert(
    fc.property(seeds, (seed) => void property(new Random(seed))),
    { seed: SEED, numRuns },
  );
}

export const whole = (random, low, high) => Math.floor(random.uniform(low, high + 1));

export const shuffled = (random, items) =>
  [...items]
    .map((item) => [random.uniform(), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);

/** Uneven knots on [0, 1]. With `repeats`, some are double. */
export function randomBasis(random, count, repeats = false) {
  const spans = count - 3;
  const inner = Array.from({ length: spans - 1 }, (_, k) => (k + 1 + random.uniform(-0.3, 0.3)) / spans);
  if (repeats && inner.length > 1) inner[1] = inner[0];
  return new Basis([0, 0, 0, 0, ...inner, 1, 1, 1, 1]);
}

export function randomSurface(random, { bumps = 1, repeats = false, largest = 8 } = {}) {
  const [u, v] = [0, 1].map(() => randomBasis(random, whole(random, 4, largest), repeats));
  const { controls } = Surface.plane(u, v, [3, -2, 1], 10, 8);
  return new Surface(
    u,
    v,
    controls.map((value, at) => value + random.gaussian(at % 3 === 2 ? bumps : bumps / 10)),
  );
}

export const largestDifference = (a, b) => [...a].reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);

/** The points turned about a random axis and shifted by up to `shift`. */
export function randomlyMoved(random, points, shift) {
  const q = [0, 0, 0, 0].map(() => random.gaussian(1));
  const [w, x, y, z] = q.map((part) => part / Math.hypot(...q));
  const rotation = [
    [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
    [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
    [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
  ];
  const offset = rotation.map(() => random.uniform(-shift, shift));
  return points.map((_, at) => {
    const axis = at % 3;
    return rotation[axis].reduce((sum, entry, k) => sum + entry * points[at - axis + k], offset[axis]);
  });
}

/** A rational patch of degrees 2 to 5, with uneven knots. */
export function randomPatch(random) {
  const [u, v] = [0, 1].map(() =>
    KnotVector.clamped([random.uniform(0.2, 0.4), random.uniform(0.6, 0.8)], whole(random, 2, 5)),
  );
  const indices = Array.from({ length: u.count * v.count }, (_, k) => [Math.floor(k / v.count), k % v.count]);
  const controls = indices.flatMap(([i, j]) => [3 + 10 * u.greville(i), 8 * v.greville(j), random.gaussian(0.5)]);
  return new Patch(
    u,
    v,
    Float64Array.from(controls),
    Float64Array.from(indices, () => random.uniform(0.7, 1.4)),
  );
}
