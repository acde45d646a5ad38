import { expect, test } from 'vitest';
import { formulaPart } from '../../sim/analytic-parts.js';
import { namedSphere } from '../../sim/reference-sphere.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { machineFor } from '../support/trial.js';

const [level, ramp] = [formulaPart(() => 0), formulaPart((x) => 50 * x)];

/** The heights of touches at these places, on a machine with no noise. */
async function heights(part, flaws, places, more) {
  const probe = machineFor(part, 1, { sigma: 0, flaws, start: [0, 0, 70], ...more });
  const found = [];
  for (const [x, y] of places) {
    await probe.move([x, y, 70]);
    found.push((await probe.probe([x, y, -5], 60)).contact[2]);
    await probe.move([x, y, 70]);
  }
  return found;
}
const again = (count) => Array.from({ length: count }, () => [50, 50]);
const near = (values) => values.map((value) => expect.closeTo(value, 6));

test('drift, a warm-up and a slip go by the number of touches, and start from 0', async () => {
  expect(await heights(level, { drift: 1 }, again(3))).toEqual(near([0, 0.01, 0.02]));
  const warm = [0, 1, 2].map((k) => 0.03 * (1 - Math.exp(-k / 2)));
  expect(await heights(level, { warmUp: 0.03, warmUpTouches: 2 }, again(3))).toEqual(near(warm));
  expect(await heights(level, { slip: { after: 2, by: 0.05 } }, again(4))).toEqual(near([0, 0, 0.05, 0.05]));
  expect(await heights(ramp, { slip: { after: 1, by: [0.1, 0, 0] } }, again(2))).toEqual(near([25, 24.95]));
});

test('backlash shows on a slope, by the side that the machine came from', async () => {
  const places = [50, 60, 50].map((x) => [x, 50]);
  expect(await heights(ramp, { backlash: 0.04 }, places)).toEqual(near([24.99, 29.99, 25.01]));
});

test('heights come in steps, and a larger ball rests higher', async () => {
  expect(await heights(ramp, { quantization: 0.0125 }, [[50.018, 50]])).toEqual(near([25.0125]));
  expect(await heights(level, { radiusError: 0.02 }, again(1), { tipRadius: 1 })).toEqual(near([1.02]));
});

test('lobing is nothing on top of a sphere, and has three lobes around its side', async () => {
  const around = Array.from({ length: 6 }, (_, k) => 0.4 + (k * Math.PI) / 3);
  // 30 degrees down a sphere of radius 12.5, with a ball of radius 1.5.
  const places = [[50, 50], ...around.map((angle) => [50 + 7 * Math.cos(angle), 50 + 7 * Math.sin(angle)])];
  const [top, ...side] = await heights(namedSphere('sphere'), { lobing: 0.016 }, places, { tipRadius: 1.5 });
  const cosine = Math.sqrt(0.75);
  expect(top).toBeCloseTo(34, 6);
  expect(side.map((z) => (20 + 14 * cosine - z) * cosine)).toEqual(
    [12, 4, 12, 4, 12, 4].map((um) => expect.closeTo(um / 1000, 5)),
  );
});

test('a sphere is named by its centre and its diameter', () => {
  expect(namedSphere('sphere:10,-20,5.5,8').height(10, -20)).toBe(9.5);
  for (const name of ['sphere:1,2,3', 'sphere:1,2,3,0', 'spheres']) expect(namedSphere(name)).toBeUndefined();
});

test("a scanner's wander is one height for each line", () => {
  const scan = { seed: 1, sigma: 0, points: 90_000, order: 'sweep', shadows: [], wander: 0.01 };
  const lines = [...virtualScan(level, scan)];
  expect(lines.every((line) => line[2] === line.at(-1))).toBe(true);
  expect(Math.hypot(...lines.map((line) => line[2])) / Math.sqrt(lines.length)).toBeCloseTo(0.01, 2.7);
});
