import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { wanderOf } from '../../src/evidence/wander-spectrum.js';
import { run } from '../../src/index.js';

/** 128 lines of a shape, with 1 µm of noise in each half. */
function halves(seed, shape, { wander = 0, shared = true } = {}) {
  const random = new Random(seed);
  const walk = (height = random.gaussian(wander)) =>
    Array.from({ length: 128 }, () => (height = 0.95 * height + random.gaussian(wander * Math.sqrt(1 - 0.95 ** 2))));
  const both = walk();
  return [0, 1].map(() => (shared ? both : walk()).map((off, k) => shape(k / 128) + off + random.gaussian(0.001)));
}
const swell = (v) => 3 * Math.sin(6 * v) + Math.exp(-(((v - 0.4) / 0.1) ** 2));
const sizes = (shape, settings) => Array.from({ length: 20 }, (_, seed) => wanderOf(halves(seed, shape, settings)));

test('a wander is told from a smooth shape, and is not made out to be smaller than it is', () => {
  expect(sizes(swell, { wander: 0.01 }).filter((size) => size > 0.008 && size < 0.025).length).toBeGreaterThanOrEqual(
    15,
  );
});

test('neither a smooth shape, a crease along the lines nor a rough part is a wander', () => {
  const creased = (v) => swell(v) + 4 * Math.abs(v - 0.6);
  const found = [...sizes(swell), ...sizes(creased), ...sizes(swell, { wander: 0.01, shared: false })];
  expect(found.filter((size) => size > 0).length).toBeLessThan(3);
});

test('a scan that wanders claims no tolerance that it misses, and a claim says what it assumes', async () => {
  const scanned = async (more) => {
    const scanner = { driver: 'sim', sigma: 0.02, points: 25_000, ...more };
    const region = { x: [0, 100], y: [0, 100], z: [-2, 2] };
    return (await run({ region, sim: { part: 'warp' }, scanner, stop: { tolerance: 0.02 } })).report;
  };
  const [sound, wandering] = [await scanned({}), await scanned({ wander: 0.01, wanderLines: 20 })];
  expect([sound.toleranceMet, wandering.toleranceMet]).toEqual([true, false]);
  expect(sound.budget.assumption).toMatch(/assumed systematic error: 0.002 mm for the scanner/);
  expect(wandering.budget.parts.map(({ source }) => source)).toContain('wander');
  expect(wandering.bound95).toBeGreaterThan(wandering.truth.max);
});
