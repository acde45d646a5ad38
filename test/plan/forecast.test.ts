import { expect, test } from 'vitest';
import { fewestTouches } from '../../src/plan/forecast.js';

test('the touches that found the edges of a part are not held against a face that has had few', () => {
  const outlook = { tolerance: 0.1, touches: 120, bound95: 12, noise: 0.005, freedom: 20 };
  expect(fewestTouches(outlook)).toEqual({ touches: 416, cause: 'shape' });
  expect(fewestTouches({ ...outlook, onFace: 45 }).touches).toBe(171);
  expect(fewestTouches({ ...outlook, onFace: 12 }).touches).toBe(1);
});
