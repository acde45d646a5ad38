import { expect, test } from 'vitest';
import { significant } from '../../src/formats/significant.js';
import { forRandom, SEED } from '../support/random-geometry.js';

test(`numbers of any size are rounded as toPrecision rounds them (seed ${SEED})`, () => {
  forRandom(2000, (random) => {
    const value = random.gaussian(1) * 10 ** random.uniform(-30, 30);
    for (const digits of [3, 7, 10]) expect(significant(value, digits)).toBe(Number(value.toPrecision(digits)));
    expect(
      String(significant(value, 14))
        .replace(/^[-0.]*|e.*|\./g, '')
        .replace(/0*$/, '').length,
    ).toBeLessThanOrEqual(14);
    expect(Math.abs(significant(value, 14) / value - 1)).toBeLessThan(6e-14);
  });
});

test.each([
  [0, 0],
  [NaN, NaN],
  [-Infinity, -Infinity],
  [0.1 + 0.2, 0.3],
  [-999.99999999, -1000],
  [1000, 1000],
])('%d is rounded to %d', (value, rounded) => expect(significant(value, 7)).toBe(rounded));
