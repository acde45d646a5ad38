import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { closestPoint, insertKnot, InputError, Surface } from '../../src/index.js';
import { Basis } from '../../src/spline/basis.js';
import { designRow } from '../support/dense-filter.js';
import { forRandom, largestDifference, randomSurface, SEED } from '../support/random-geometry.js';

test(`points match the Cox-de Boor recursion on uneven and repeated knots (seed ${SEED})`, () => {
  forRandom(50, (random) => {
    const surface = randomSurface(random, { repeats: true });
    const knot = surface.knotsU[4];
    for (const [u, v] of [
      [0, 0],
      [1, 1],
      [knot, 0.5],
      [random.uniform(), random.uniform()],
    ]) {
      const expected = designRow(surface, u, v).mmul(new Matrix(surface.controlPoints.flat())).to1DArray();
      expect(largestDifference(surface.point(u, v), expected)).toBeLessThan(1e-12);
    }
  });
});

test(`derivatives match finite differences (seed ${SEED})`, () => {
  forRandom(50, (random) => {
    const surface = randomSurface(random);
    const [u, v, h] = [random.uniform(), random.uniform(), 1e-6];
    const jet = (du, dv) => [...surface.derivatives(u + du, v + dv, new Float64Array(18))];
    const [byU, byV] = [
      [h, 0],
      [0, h],
    ].map(([du, dv]) => jet(du, dv).map((ahead, k) => (ahead - jet(-du, -dv)[k]) / (2 * h)));
    const expected = [
      ...surface.point(u, v),
      ...byU.slice(0, 3),
      ...byV.slice(0, 3),
      ...byU.slice(3, 9),
      ...byV.slice(6, 9),
    ];
    expect(largestDifference(jet(0, 0), expected)).toBeLessThan(1e-4);
  });
});

test(`inserting knots leaves the shape as it was (seed ${SEED})`, () => {
  forRandom(50, (random) => {
    const surface = randomSurface(random);
    const knot = random.uniform(0.01, 0.99);
    const refined = insertKnot(insertKnot(insertKnot(surface, 'u', knot), 'u', knot), 'v', random.uniform(0.01, 0.99));
    expect([refined.u.count, refined.v.count]).toEqual([surface.u.count + 2, surface.v.count + 1]);
    for (let k = 0; k < 20; k++) {
      const [u, v] = [random.uniform(), random.uniform()];
      expect(largestDifference(refined.point(u, v), surface.point(u, v))).toBeLessThan(1e-11);
    }
  });
});

test(`the closest point is as near as any on a fine lattice, beyond the edges too (seed ${SEED})`, () => {
  forRandom(25, (random) => {
    const surface = randomSurface(random);
    const lattice = Array.from({ length: 121 ** 2 }, (_, k) =>
      surface.point(Math.floor(k / 121) / 120, (k % 121) / 120),
    );
    for (let k = 0; k < 10; k++) {
      const point = [random.uniform(1, 15), random.uniform(-4, 8), random.uniform(-2, 4)];
      const away = (other) => Math.hypot(...other.map((value, axis) => value - point[axis]));
      const foot = closestPoint(surface, point);
      expect(away(surface.point(foot.u, foot.v))).toBeCloseTo(foot.distance, 10);
      expect(foot.distance).toBeLessThan(Math.min(...lattice.map(away)) + 1e-3);
    }
  });
});

test(`a point on the normal projects back to where it came from (seed ${SEED})`, () => {
  forRandom(50, (random) => {
    const surface = randomSurface(random, { bumps: 0.3 });
    const [u, v] = [random.uniform(), random.uniform()];
    const normal = surface.normal(u, v);
    const foot = closestPoint(
      surface,
      surface.point(u, v).map((value, axis) => value + 0.02 * normal[axis]),
    );
    expect(largestDifference([foot.u, foot.v, foot.distance], [u, v, 0.02])).toBeLessThan(1e-7);
  });
});

test.each([
  ['too few', [0, 0, 0, 1, 1, 1], /at least 8/],
  ['falling', [0, 0, 0, 0, 0.6, 0.4, 1, 1, 1, 1], /knot 5 is 0.4/],
  ['unclamped', [0, 1, 2, 3, 4, 5, 6, 7], /clamped/],
  ['breaking', [0, 0, 0, 0, 0.5, 0.5, 0.5, 0.5, 1, 1, 1, 1], /0.5 is repeated/],
])('%s knots are refused', (_, knots, message) => {
  expect(() => new Basis(knots)).toThrow(message);
});

test('a net that does not match its knots is refused', () => {
  const knots = [0, 0, 0, 0, 1, 1, 1, 1];
  expect(() => Surface.from(knots, knots, [[[0, 0, 0]]])).toThrow(InputError);
});
