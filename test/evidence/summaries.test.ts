import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { Coverage } from '../../src/evidence/coverage.js';
import { haltonOrder } from '../../src/fit/halton-order.js';
import { Misfit } from '../../src/evidence/misfit.js';
import { Net } from '../../src/filter/net.js';
import { forRandom, largestDifference, SEED, whole } from '../support/random-geometry.js';

test(`the Halton order takes every point once, however they cluster (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const count = whole(random, 1, 3000);
    const parameters = Float64Array.from({ length: 2 * count }, () => random.uniform() ** 4);
    expect([...haltonOrder(parameters, random.uniform(0, 0.5)).sort()]).toEqual([...Array(count).keys()]);
  });
});

test('the first hundredth of a sweep in Halton order covers the patch', () => {
  const parameters = Float64Array.from(
    { length: 80_000 },
    (_, at) => (at % 2 ? Math.floor(at / 400) : (at / 2) % 200) / 199,
  );
  const block = (point) => [0, 1].map((side) => Math.floor(7.999 * parameters[2 * point + side])).join();
  expect(new Set([...haltonOrder(parameters, 0.04).subarray(0, 400)].map(block)).size).toBe(64);
});

test(`clearances match a search of all points (seed ${SEED})`, () => {
  forRandom(5, (random) => {
    const coverage = new Coverage(random.uniform(10, 50), 20);
    const scanned = Array.from({ length: 12 }, () => coverage.place(coverage.node(random.uniform(), random.uniform())));
    const touched = Array.from({ length: 5 }, () => ({ u: random.uniform(), v: random.uniform() }));
    for (const { u, v } of touched) coverage.addTouch(u, v);
    for (const { u, v } of scanned) coverage.addScanPoint(u, v);
    const expected = coverage.clearances().map((_, node) => {
      const here = coverage.place(node);
      return Math.min(
        ...[...scanned, ...touched].map(({ u, v }) => Math.hypot((u - here.u) * coverage.width, (v - here.v) * 20)),
      );
    });
    expect(largestDifference(coverage.clearances(), expected)).toBeLessThan(1e-9);
    expect(coverage.widestGap().diameter).toBeCloseTo(2 * Math.max(...expected), 9);
  });
});

test('a place nearer to a miss than to a touch is off the part', () => {
  const coverage = new Coverage(10, 10);
  coverage.addTouch(0.2, 0.5);
  coverage.addMiss(0.8, 0.5);
  expect([coverage.inScope(0.45, 0.9), coverage.inScope(0.55, 0.1)]).toEqual([true, false]);
  expect(coverage.offPartShare).toBeCloseTo(0.5, 1);
});

test.each([0, 0.03])('a misfit of %d is told from noise three times its size', (size) => {
  const random = new Random(SEED);
  const misfit = new Misfit(Net.uniform([12, 12]));
  for (let k = 0; k < 50_000; k++) {
    const [u, v] = [random.uniform(), random.uniform()];
    misfit.add(u, v, size * Math.SQRT2 * Math.sin(25 * u) + random.gaussian(0.1));
  }
  expect(misfit.size()).toBeCloseTo(size, 2);
  expect(misfit.size(0.05)).toBeCloseTo(Math.sqrt(0.1 ** 2 + size ** 2 - 0.05 ** 2), 2);
});
