import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { Net } from '../../src/filter/net.js';
import { boundOf } from '../../src/model/bars/bound.js';
import { Surface } from '../../src/spline/surface.js';

const { u, v } = Net.uniform([8, 8]);
const even = {
  surface: Surface.plane(u, v, [0, 0, 0], 100, 100),
  variance: () => 1,
  varianceLattice: (us, vs) => new Float64Array(us.length * vs.length).fill(1),
};

test.each([0, 0.5, 2, 30])('the bound holds 95 times in 100 with a common error of %s sigmas', (common) => {
  const [freedom, draws, random] = [40, 8000, new Random(1)];
  const { bound95, maxSigma } = boundOf(even, freedom, undefined, [], common);
  const held = Array.from({ length: draws }, () => {
    const shift = random.gaussian(common);
    return Array.from({ length: freedom + 5 }, () => Math.abs(shift + random.gaussian(1)) <= bound95).every(Boolean);
  });
  const share = held.filter(Boolean).length / draws;
  expect(share).toBeGreaterThan(0.943);
  expect(share).toBeLessThan(0.97);
  expect(maxSigma).toBeCloseTo(Math.hypot(1, common));
});
