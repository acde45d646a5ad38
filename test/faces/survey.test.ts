import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { divisionOf } from '../../src/faces/touch/division.js';
import { Survey } from '../../src/faces/touch/survey.js';
import { areaWithin, insideTest, loopsOf } from '../../src/spline/trim/outline.js';
import { sweep } from '../support/sweep.js';

const [RADIUS, SIGMA, TOP] = [1.5, 0.005, 12];
const region = { x: [0, 100], y: [0, 100], z: [-3, 15] };

/** @param restAt The height of the ball's centre over a place. */
function surveyed(restAt, budget) {
  const scale = { unit: 1, tipRadius: RADIUS, noise: SIGMA, accuracy: 0.8, gap: 12 };
  const [survey, random] = [new Survey(region, scale, () => true), new Random(1)];
  const touch = (at) => survey.add(at, restAt(...at) + random.gaussian(SIGMA));
  for (let k = 0; k < 25; k++) touch([25 * (k % 5), 25 * Math.floor(k / 5)]);
  for (let at; survey.samples.length < budget && (at = survey.next());) touch(at);
  const { samples, interpretation } = survey;
  const { pieces, leftOut } = divisionOf({ samples, interpretation, region, scale, keptOut: () => false });
  return { parts: pieces.filter(({ role }) => role === 'part'), leftOut, samples, isDone: !survey.next() };
}

/** A ball that is so far beyond the flat of a top whose edge is rounded. */
const overEdge = (beyond, fillet = 0) =>
  beyond <= 0
    ? TOP + RADIUS
    : beyond < fillet + RADIUS
      ? TOP - fillet + Math.sqrt((fillet + RADIUS) ** 2 - beyond ** 2)
      : RADIUS;
const fromCentre = (x, y) => Math.hypot(x - 50, y - 50);

test.each(sweep([0, 2], [4]))('the top of a disc ends where a fillet of radius %i begins', (fillet) => {
  const { parts, isDone } = surveyed((x, y) => overEdge(fromCentre(x, y) - 30, fillet), 350);
  expect([parts.length, isDone]).toEqual([1, true]);
  const [{ outline }] = parts;
  expect(Math.max(...outline[0].outer.map((corner) => fromCentre(...corner)))).toBeLessThan(30.8);
  expect(areaWithin(outline) / (Math.PI * 30 ** 2)).toBeGreaterThan(0.93);
});

test('holes that the ball only dips into are left out, and one of them starts a closer search for the others', () => {
  // The first lies under one of the first touches.
  const holes = [
    [50, 50, 1.2],
    [37, 41, 3.2],
    [62, 61, 3.2],
  ];
  const inHole = (x, y) => Math.max(...holes.map(([atX, atY, radius]) => radius - Math.hypot(x - atX, y - atY)));
  const { parts, leftOut, isDone } = surveyed((x, y) => overEdge(Math.max(fromCentre(x, y) - 25, inHole(x, y))), 600);
  expect([parts.length, isDone]).toEqual([1, true]);
  const holds = insideTest(loopsOf(parts[0].outline));
  expect(holes.map(([x, y]) => holds(x, y))).toEqual([false, false, false]);
  expect(leftOut.map(({ cause }) => cause)).toContain('narrow');
  expect(areaWithin(parts[0].outline) / (Math.PI * 25 ** 2)).toBeGreaterThan(0.8);
});
