import { expect, test } from 'vitest';
import { CHECKS, StopRule } from '../../src/plan/stop-rule.js';

const WITHIN = { touches: 30, bound95: 0.1, largestGap: 5 };

function ruleAfter(surprises, bound95 = 0.1) {
  const rule = new StopRule({ tolerance: 0.1, maxTouches: 50, maxGap: 5 });
  for (const sigmas of surprises) rule.note({ error: 0.01 * sigmas, sigma: 0.01 }, bound95, 0.005);
  return rule;
}
const good = (count) => Array(count).fill(0.8);

test.each([
  [WITHIN, 'tolerance'],
  [{ ...WITHIN, largestGap: 6 }, 'fill-gap'],
  [{ ...WITHIN, bound95: 0.2 }, 'go-on'],
  [{ ...WITHIN, touches: 50 }, 'tolerance'],
  [{ ...WITHIN, touches: 50, largestGap: 6 }, 'max-touches'],
])('after good predictions, the verdict on %o is %s', (standing, expected) => {
  expect(ruleAfter(good(CHECKS)).verdict(standing)).toBe(expected);
});

test.each([
  ['too few checks', good(CHECKS - 1)],
  ['one surprise', [...good(CHECKS), 3.5, ...good(CHECKS - 1)]],
  ['errors that are all a little large', Array(CHECKS).fill(2)],
])('no tolerance is claimed after %s', (_, surprises) => {
  expect(ruleAfter(surprises).verdict(WITHIN)).toBe('check');
});

test('predictions with wide error bars are no check of narrow ones', () => {
  expect(ruleAfter(good(3 * CHECKS), 1).verdict(WITHIN)).toBe('check');
});
