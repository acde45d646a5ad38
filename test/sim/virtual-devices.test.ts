import { expect, test } from 'vitest';
import { formulaPart, namedPart } from '../../sim/analytic-parts.js';
import { firstContact, restingHeight } from '../../sim/contact.js';
import { cloudPart } from '../../sim/mesh-part.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { forRandom, SEED } from '../support/random-geometry.js';

const level = formulaPart(() => 0);
const SCAN = { seed: 1, sigma: 0.1, points: 10_000, order: 'sweep', shadows: [] };
const PROBE = {
  seed: 1,
  sigma: 0,
  tipRadius: 0,
  reports: 'centre',
  missRate: 0,
  start: [50, 50, 10],
  rapid: 600,
  acceleration: 10,
  overtravel: 1,
};
const scanned = (settings) =>
  [...virtualScan(level, { ...SCAN, ...settings })].flatMap((batch) =>
    Array.from({ length: batch.length / 3 }, (_, k) => [...batch.subarray(3 * k, 3 * k + 3)]),
  );

test('a scan repeats with its seed, has the stated noise, and leaves its shadows empty', () => {
  const points = scanned({ shadows: [{ x: 30, y: 40, radius: 20 }] });
  expect(scanned({})).toEqual(scanned({}));
  expect(scanned({ seed: 2 })[0]).not.toEqual(scanned({})[0]);
  expect(points.length / 10_000).toBeCloseTo(1 - Math.PI * 0.04, 2);
  expect(Math.min(...points.map(([x, y]) => Math.hypot(x - 30, y - 40)))).toBeGreaterThan(19.5);
  expect(Math.sqrt(points.reduce((sum, [, , z]) => sum + z * z, 0) / points.length)).toBeCloseTo(0.1, 2);
});

test('a serpentine scan turns at the end of each profile', () => {
  expect(scanned({ points: 4, sigma: 0, order: 'serpentine' }).map(([x, y]) => [x, y])).toEqual([
    [25, 25],
    [75, 25],
    [75, 75],
    [25, 75],
  ]);
});

test(`a ball rests as high as a search of its whole underside says (seed ${SEED})`, () => {
  const part = namedPart('franke');
  forRandom(20, (random) => {
    const [x, y, radius] = [random.uniform(0, 100), random.uniform(0, 100), random.uniform(0.5, 4)];
    let highest = -Infinity;
    for (let k = 0; k < 201 ** 2; k++) {
      const [dx, dy] = [Math.floor(k / 201), k % 201].map((step) => (radius * (step - 100)) / 100);
      highest = Math.max(
        highest,
        part.height(x + dx, y + dy) + Math.sqrt(radius ** 2 - dx ** 2 - dy ** 2) || -Infinity,
      );
    }
    expect(restingHeight(part, x, y, radius) - highest).toBeGreaterThan(-1e-7);
    expect(restingHeight(part, x, y, radius) - highest).toBeLessThan(1e-3);
  });
});

test('a ball coming along the normal of a slope stops one radius from it', () => {
  const slope = formulaPart((x) => 75 * x);
  expect(firstContact(slope, [44, 50, 45.5], [56, 50, 29.5], 2)).toBeCloseTo(8 / 20, 7);
});

test('a triangulated cloud interpolates its points, and has no material in its holes', () => {
  const nodes = Array.from({ length: 900 }, (_, k) => [k % 30, Math.floor(k / 30)]).filter(
    ([x, y]) => Math.hypot(x - 15, y - 15) > 5,
  );
  const part = cloudPart(Float64Array.from(nodes.flatMap(([x, y]) => [x + 5e5, y, 2 * x - y])));
  expect(part.height(5e5 + 3.3, 7.9)).toBeCloseTo(2 * 3.3 - 7.9, 8);
  expect(part.height(5e5 + 29, 0)).toBeCloseTo(58, 8);
  expect([part.height(5e5 + 15, 15), part.height(5e5 - 1, 3)]).toEqual([NaN, NaN]);
  expect(cloudPart(Float64Array.of(0, 0, 0, 1, 1, 1, 2, 2, 2))).toBeUndefined();
});

test('the probe reports the centre or the tip, and misses beside the part', async () => {
  const touch = async (settings, to) =>
    (await new VirtualProbe(level, { ...PROBE, tipRadius: 2, ...settings }).probe(to, 60)).contact;
  expect((await touch({}, [50, 50, -5]))[2]).toBeCloseTo(2, 9);
  expect((await touch({ reports: 'tip' }, [50, 50, -5]))[2]).toBeCloseTo(0, 9);
  expect(await touch({ start: [150, 50, 10] }, [150, 50, -5])).toBeUndefined();
  expect(await touch({ missRate: 1 }, [50, 50, -5])).toBeUndefined();
});

test('the clock counts travel and acceleration', async () => {
  const probe = new VirtualProbe(level, PROBE);
  await probe.move([90, 50, 10]);
  expect(probe.seconds).toBeCloseTo(40 / 10 + 10 / 10, 9);
});

test.each([
  ['a rapid into the part', (probe) => probe.move([50, 50, -1]), /unguarded move met the part/],
  ['a touch too fast to stop', (probe) => probe.probe([50, 50, -5], 300), /overtravel/],
  ['sliding while pressed', (probe) => probe.probe([50, 50, -5], 60).then(() => probe.move([60, 50, 5])), /unguarded/],
])('%s is a crash', async (_, attempt, message) => {
  await expect(attempt(new VirtualProbe(level, PROBE))).rejects.toThrow(message);
});
