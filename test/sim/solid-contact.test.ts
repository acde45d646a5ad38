import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { depthInPart, firstContact, restingHeight } from '../../sim/contact.js';
import { meshPart } from '../../sim/mesh-part.js';
import { scaledPart } from '../../sim/part.js';
import { between } from '../../sim/vector.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { forRandom, SEED, whole } from '../support/random-geometry.js';

/** The best of even samples about `middle`, in ever smaller windows, as [value, place]. */
function zoom(value, middle, reach, rounds, count) {
  let best = [Infinity, middle];
  for (let round = 0; round < rounds; round++, reach *= 3 / count) {
    const [, centre] = best;
    for (let k = -count; k <= count; k++) {
      const place = centre + (reach * k) / count;
      const found = value(place, reach);
      if (found < best[0]) best = [found, place];
    }
  }
  return best;
}

/** The distance to what lies under `height`, from nothing but heights. */
function distanceByHeights(part, [x, y, z], reach) {
  const to = (atX, atY) => Math.hypot(atX - x, atY - y, Math.max(0, z - part.height(atX, atY)));
  let best = [Infinity, y];
  const across = (atX, window) => {
    const line = (...where) => zoom((atY) => to(atX, atY), ...where, 12, 12);
    const [found] = [line(y, reach), line(best[1], 3 * window)].sort((a, b) => a[0] - b[0]);
    if (found[0] < best[0]) best = found;
    return found[0];
  };
  return zoom(across, x, reach, 10, 12)[0];
}

const direction = (random) => {
  const vector = [random.gaussian(1), random.gaussian(1), random.gaussian(1)];
  return vector.map((value) => value / Math.hypot(...vector));
};

test(`a ball aimed at an edge from any side stops one radius from the part, and no sooner (seed ${SEED})`, () => {
  let contacts = 0;
  forRandom(40, (random) => {
    const named = ['violin', 'dome', 'bracket', 'roof', 'step'][whole(random, 0, 14)];
    const [part, radius] = [namedPart(named ?? `random:${whole(random, 1, 1e6)}`), random.uniform(0.3, 4)];
    const face = part.faces[whole(random, 1, part.faces.length - 1)];
    let [x, y] = [-100, -100];
    while (Math.abs(face.beyondEdge(x, y)) > radius) [x, y] = [random.uniform(-20, 120), random.uniform(-20, 120)];
    const aim = [x, y, (face.height(x, y) || part.height(x, y)) + random.uniform(-1, 1) * radius];
    const way = random.uniform() < 0.3 ? [0, 0, 1] : direction(random);
    const [from, to] = [15, -10].map((far) => aim.map((value, k) => value + far * (k < 2 ? way[k] : Math.abs(way[k]))));
    const share = firstContact(part, from, to, radius);
    for (let k = 0; k < 200 && share !== 0; k++) {
      expect(depthInPart(part, between(from, to, ((share ?? 1) * k) / 200), radius)).toBeLessThan(1e-5);
    }
    if (!share) return;
    contacts++;
    expect(Math.abs(distanceByHeights(part, between(from, to, share), 1.1 * radius) - radius)).toBeLessThan(2e-5);
  });
  expect(contacts).toBeGreaterThan(25);
});

/** Boxes, each as its lowest and highest corner, with vertices of their own for each side. */
function boxes(...corners) {
  const [points, triangles] = [[], []];
  for (const box of corners) {
    for (let side = 0; side < 6; side++) {
      const [axis, high, first] = [side >> 1, side & 1, points.length / 3];
      for (const along of high ? ['00', '10', '11', '01'] : ['00', '01', '11', '10']) {
        points.push(...[0, 1, 2].map((k) => box[k === axis ? high : along[(k - axis + 2) % 3]][k]));
      }
      triangles.push(...[0, 1, 2, 0, 2, 3].map((k) => first + k));
    }
  }
  return { points: Float64Array.from(points), triangles: Uint32Array.from(triangles) };
}

test(`a ball meets a mesh of turned boxes where their own distance says (seed ${SEED})`, () => {
  let contacts = 0;
  forRandom(300, (random) => {
    const corners = [0, 1, 2].map(() => {
      const low = [0, 1, 2].map(() => random.uniform(-10, 3));
      return [low, low.map((value) => value + random.uniform(1, 12))];
    });
    const [radius, mirror] = [random.uniform() < 0.2 ? 0 : random.uniform(0.1, 3), direction(random)];
    const place = (point) => {
      const out = point.reduce((sum, value, k) => sum + value * mirror[k], 0);
      return point.map((value, k) => value - 2 * out * mirror[k] + 5e4);
    };
    const { points, triangles } = boxes(...corners);
    for (let at = 0; at < points.length; at += 3) points.set(place([...points.subarray(at, at + 3)]), at);
    const part = meshPart(points, triangles);
    const [from, to] = [0, 1].map(() => [0, 1, 2].map(() => random.uniform(-14, 14)));
    const touches = (share) =>
      corners.some(
        ([low, high]) =>
          Math.hypot(...between(from, to, share).map((value, k) => Math.max(low[k] - value, 0, value - high[k]))) <=
          radius,
      );
    const share = firstContact(part, place(from), place(to), radius);
    const before = Array.from({ length: share === 0 ? 0 : 1001 }, (_, k) => (((share ?? 1) - 1e-8) * k) / 1000);
    expect(before.filter(touches)).toEqual([]);
    if (share !== undefined) expect(touches(share + 1e-8)).toBe(true);
    for (const at of [0.2, 0.5, 0.8]) {
      expect(depthInPart(part, place(between(from, to, at)), radius) >= 0).toBe(touches(at));
    }
    if (share) contacts++;
  });
  expect(contacts).toBeGreaterThan(60);
});

const TEE = boxes(
  [
    [-2, -9, 0],
    [2, 9, 11],
  ],
  [
    [-10, -9, 10],
    [10, 9, 12],
  ],
);

test('a ball passes under an overhang, and meets its stem and its underside', () => {
  const part = meshPart(TEE.points, TEE.triangles);
  expect(20 - 20 * firstContact(part, [20, 0, 5], [0, 0, 5], 1.5)).toBeCloseTo(3.5, 12);
  expect(5 + 10 * firstContact(part, [6, 0, 5], [6, 0, 15], 1.5)).toBeCloseTo(8.5, 12);
  expect(firstContact(part, [6, -20, 5], [6, 20, 5], 1.5)).toBeUndefined();
  expect(restingHeight(part, 10.9, 0, 1.5)).toBeCloseTo(12 + 1.2, 12);
  expect(restingHeight(part, 11.6, 0, 1.5)).toBe(-Infinity);
  // These are under the diagonals that split the sides of the boxes.
  expect([5, 10.5, -1].map((z) => depthInPart(part, [0, 0, z], 0) >= 0)).toEqual([true, true, false]);
});

test('a closed mesh whose triangles wind either way has the same inside', () => {
  const { points, triangles } = boxes([
    [0, 0, 5],
    [4, 4, 9],
  ]);
  triangles.subarray(30).reverse();
  const part = meshPart(points, triangles);
  expect([2, 7, 10].map((z) => depthInPart(part, [1, 2, z], 0) >= 0)).toEqual([false, true, false]);
});

test('an open sheet is the top of a block', () => {
  const part = meshPart(Float64Array.of(0, 0, 3, 10, 0, 3, 10, 10, 3, 0, 10, 3), Uint32Array.of(0, 1, 2, 0, 2, 3));
  expect(depthInPart(part, [5, 5, -4], 1)).toBeGreaterThan(0);
  expect(firstContact(part, [-10, 5, -4], [10, 5, -4], 1)).toBeCloseTo(9 / 20, 12);
});

test('a ball rests on a rim, in a corner of two faces and on a sphere as geometry says, in any units', () => {
  const dome = namedPart('dome');
  expect(restingHeight(dome, 100.9, 50, 1.5)).toBeCloseTo(5 + 1.2, 8);
  expect(restingHeight(dome, 101.501, 50, 1.5)).toBeCloseTo(1.5, 8);
  expect(restingHeight(dome, 99.999, 50, 0)).toBeCloseTo(5, 8);
  const sphere = 22 / Math.sin((88 * Math.PI) / 180);
  const centre = 5 - Math.sqrt(sphere ** 2 - 22 ** 2);
  expect(restingHeight(dome, 73, 50, 1.5)).toBeCloseTo(centre + Math.sqrt((sphere + 1.5) ** 2 - 23 ** 2), 7);
  expect(restingHeight(dome, 73.5, 50, 1.5)).toBeCloseTo(6.5, 8);
  expect(restingHeight(scaledPart(dome, 0.001), 0.1009, 0.05, 0.0015)).toBeCloseTo(0.0062, 11);
});

test('a guarded move triggers on a wall and may back away, and a rapid into the wall is a crash', async () => {
  const probe = new VirtualProbe(namedPart('dome'), {
    ...{ seed: 1, sigma: 0, tipRadius: 1.5, shaftRadius: 1, reports: 'centre', missRate: 0 },
    ...{ start: [110, 50, 3], rapid: 3000, acceleration: 200, overtravel: 1 },
  });
  expect((await probe.probe([90, 50, 3], 100)).contact[0]).toBeCloseTo(101.5, 8);
  expect(await probe.pressed()).toBe(true);
  await probe.move([105, 50, 3]);
  expect(await probe.pressed()).toBe(false);
  await expect(probe.move([101, 50, 3])).rejects.toThrow(/unguarded move met the part/);
});
