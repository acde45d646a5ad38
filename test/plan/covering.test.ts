import { expect, test } from 'vitest';
import { covering, inPasses } from '../../src/plan/covering.js';
import { forRandom, SEED } from '../support/random-geometry.js';

function widestGap(places, aspect) {
  let widest = 0;
  for (let k = 0; k < 81 * 81; k++) {
    const [u, v] = [Math.floor(k / 81) / 80, (k % 81) / 80];
    widest = Math.max(widest, 2 * Math.min(...places.map((place) => Math.hypot(aspect * (place.u - u), place.v - v))));
  }
  return widest;
}

test(`a covering leaves no wider gap than asked, in any order of passes (seed ${SEED})`, () => {
  forRandom(25, (random) => {
    const aspect = Math.exp(random.uniform(-3, 3));
    const maxGap = random.uniform(0.12, 0.6) * Math.sqrt(aspect);
    const places = covering(aspect, maxGap, Infinity);
    expect(widestGap(places, aspect)).toBeLessThanOrEqual(maxGap);
    expect(places.filter(({ u, v }) => u % 1 === 0 && v % 1 === 0)).toHaveLength(4);
    const ordered = inPasses(places, aspect, 16, 8);
    expect(ordered).toHaveLength(places.length);
    expect(new Set(ordered)).toEqual(new Set(places));
  });
});

test('a square takes fewer places than the coarsest square grid with such gaps', () => {
  expect(covering(1, 0.2, Infinity).length).toBeLessThan(0.7 * 9 ** 2);
});

test('there is no covering within too small a budget, however fine the gaps', () => {
  expect(covering(1, 0.2, 50)).toBeUndefined();
  expect(covering(1, 1e-9, 2000)).toBeUndefined();
});
