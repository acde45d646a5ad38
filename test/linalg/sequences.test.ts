import { expect, test } from 'vitest';
import { halton, haltonSquare } from '../../src/linalg/halton.js';
import { minimize } from '../../src/linalg/minimize.js';

test('the Halton sequence mirrors the digits of its index', () => {
  expect([1, 2, 3, 4, 5].map((index) => halton(index, 2))).toEqual([1 / 2, 1 / 4, 3 / 4, 1 / 8, 5 / 8]);
  expect([1, 2, 3, 4, 5].map((index) => Math.round(9 * halton(index, 3)))).toEqual([3, 6, 1, 4, 7]);
});

test('the share t of the square sequence is on the boundary, and starts with the corners', () => {
  const sequence = haltonSquare(0.24);
  const boundary = Array.from({ length: 1000 }, () => sequence.next().value).filter(
    ({ u, v }) => u % 1 === 0 || v % 1 === 0,
  );
  expect(boundary).toHaveLength(240);
  expect(boundary.slice(0, 4).map(({ u, v }) => `${u}${v}`)).toEqual(['00', '10', '11', '01']);
});

test.each([-7, 0.2, 9])('the line search finds a minimum from %d', (start) => {
  expect(minimize((x) => Math.cosh(x - 1.3), start, 1, [-10, 10]).at).toBeCloseTo(1.3, 1);
});

test('the line search stays within its range', () => {
  expect(minimize((x) => x, 3, 1, [0, 10]).at).toBe(0);
});
