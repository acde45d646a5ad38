import { expect, test } from 'vitest';
import { knownToRiseTo, placeOf } from '../../src/motion/terrain.js';
import { forRandom, SEED, whole } from '../support/random-geometry.js';

test(`the height that a part is known to reach near a place is that of a search of all nodes (seed ${SEED})`, () => {
  forRandom(200, (random) => {
    const [columns, rows] = [whole(random, 2, 20), whole(random, 2, 20)];
    const filled = (value) => Float64Array.from({ length: columns * rows }, value);
    const heights = filled(() => (random.uniform() < 0.2 ? NaN : random.uniform(0, 11)));
    const sigmas = filled(() => random.uniform(0, 2));
    const region = { x: [-20, 60], y: [5, 45], z: [0, 10] };
    const terrain = { region, columns, rows, heights, sigmas, clearances: filled(() => 0) };
    const [x, y, radius] = [random.uniform(-30, 70), random.uniform(-5, 55), random.uniform(0, 25)];
    const near = [...heights.keys()].filter((node) => {
      const [atX, atY] = placeOf(terrain, node);
      return !Number.isNaN(heights[node]) && Math.hypot(atX - x, atY - y) <= radius;
    });
    const highest = Math.max(...near.map((node) => Math.min(heights[node] - sigmas[node], region.z[1])));
    expect(knownToRiseTo(terrain, x, y, radius)).toBe(highest);
  });
});
