import { expect, test } from 'vitest';
import { mapped } from '../../drivers/affine.js';
import { pose } from '../../drivers/placement.js';
import { Random } from '../../sim/random.js';
import { fitWrap, readCloud, saveResult } from '../../src/index.js';
import { closedBasis, closedThrough, isClosed, polesOf } from '../../src/spline/closed.js';
import { insideTest, loopsOf, wholePatch } from '../../src/spline/trim/outline.js';
import { expectRefusal, logged, surfloop } from '../support/command.js';
import { facesInDraw, hasDraw } from '../support/open-cascade.js';
import { forRandom, SEED } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { sweep } from '../support/sweep.js';
import { lattice } from '../support/trial.js';

const SIGMA = 0.02;

/** Points at random u and v from 0 to 1. `pointAt` is also given the noise along the normal. */
function cloud(count, pointAt, random = new Random(1)) {
  return Float64Array.from(
    Array.from({ length: count }, () => pointAt(random.uniform(), random.uniform(), random.gaussian(SIGMA))).flat(),
  );
}
const vase = (turns) => (u, v, noise) => {
  const [angle, radius] = [2 * Math.PI * turns * u, 20 + 3 * Math.sin(7 * v) + noise];
  return [radius * Math.cos(angle), radius * Math.sin(angle), 100 * v];
};
function worstOn(surface, off, outline = wholePatch(surface)) {
  const inside = insideTest(loopsOf(outline));
  return Math.max(...lattice(41).flatMap((place) => (inside(...place) ? Math.abs(off(surface.point(...place))) : [])));
}
const text = (points) => points.reduce((all, value, at) => all + value.toFixed(4) + (at % 3 === 2 ? '\n' : ' '), '');

test(`a closed curve passes through its values, and is C2 across its ends (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const values = Float64Array.from({ length: Math.floor(random.uniform(4, 70)) }, () => random.gaussian(1));
    const [coefficients, basis, row] = [closedThrough(values), closedBasis(values.length), new Float64Array(12)];
    const at = (u, order = 0) => {
      const first = basis.derivatives(u, row);
      return [0, 1, 2, 3].reduce((sum, k) => sum + row[4 * order + k] * coefficients[first + k], 0);
    };
    values.forEach((value, k) => expect(at(k / values.length)).toBeCloseTo(value, 10));
    for (const order of [0, 1, 2]) expect(at(1, order)).toBeCloseTo(at(0, order), 7);
  });
});

test('an elbow is followed round its bend, within its bound', () => {
  const { estimate, report } = fitWrap(
    cloud(12_000, (u, v, noise) => {
      const [out, up] = [Math.cos, Math.sin].map((of) => (12 + noise) * of(2 * Math.PI * u));
      return [(80 + out) * Math.cos(1.6 * v), (80 + out) * Math.sin(1.6 * v), up];
    }),
  );
  expect(isClosed(estimate.surface)).toBe(true);
  expect(report.sigma / SIGMA).toBeCloseTo(1, 1);
  expect(report.bound95).toBeLessThan(SIGMA);
  expect(worstOn(estimate.surface, ([x, y, z]) => Math.hypot(Math.hypot(x, y) - 80, z) - 12)).toBeLessThan(
    report.bound95,
  );
});

test('half a vase with strays is an open face, without the strays', () => {
  const [points, random] = [cloud(10_000, vase(0.55)), new Random(2)];
  for (let k = 0; k < 50; k++) points[3 * k] += random.uniform(2, 4) * Math.sign(points[3 * k]) + 0.5 * points[3 * k];
  const { estimate, report, outline } = fitWrap(points);
  expect(isClosed(estimate.surface)).toBe(false);
  expect(report.rejected).toBeGreaterThan(40);
  expect(report.rejected).toBeLessThan(60);
  const off = ([x, y, z]) => Math.hypot(x, y) - 20 - 3 * Math.sin(0.07 * z);
  expect(worstOn(estimate.surface, off, outline)).toBeLessThan(0.05);
});

test.skipIf(!hasData).each(sweep([['ycb_mustard_bottle.obj', 0.191, 2]], [['limb_1.stl', 260, 1]]))(
  '%s in any pose is within a thousandth of its length, with its ends closed',
  async (name, length, poles) => {
    const { points } = await readCloud(dataFile(`round/${name}`));
    const fit = fitWrap(mapped(points, pose([40, 110, -70], [3, -5, 1])));
    expect(fit.report.rms).toBeLessThan(0.001 * length);
    expect(polesOf(fit.estimate.surface).filter(Boolean)).toHaveLength(poles);
    if (!hasDraw) return;
    const out = scratch().path('out');
    saveResult(out, fit, { units: length > 1 ? 'mm' : 'm' });
    expect(facesInDraw(`${out}/surface.step`)).toMatchObject({ isValid: true, faces: [{ loops: 1 }] });
  },
);

test('the command advises --wrap for a cloud that folds, and then wraps it', async () => {
  const folder = scratch();
  const path = folder.write('vase.xyz', text(cloud(2000, vase(1))));
  const plain = await surfloop('fit', path, '--net', '8x8', '--out', folder.path('plain'));
  expect(logged(plain, 'warn')).toContainEqual(expect.stringContaining('use --wrap'));
  for (const [k, axis] of [[], ['0,0,-2']].entries()) {
    const result = await surfloop('fit', path, '--out', folder.path(`${k}`), '--wrap', ...axis);
    expect([result.code, logged(result, 'warn')]).toEqual([0, []]);
    expect(result.stdout).toContain('all the way round');
    expect(folder.json(`${k}/report.json`).rms).toBeLessThan(1.05 * SIGMA);
  }
});

test('a flat cloud and a bad axis are refused', async () => {
  const folder = scratch();
  const path = folder.write('plate.xyz', text(cloud(2000, (u, v, noise) => [100 * u, 60 * v, noise])));
  expectRefusal(await surfloop('fit', path, '--out', folder.path('a'), '--wrap'), 2, /do not go round any axis/);
  expectRefusal(await surfloop('fit', path, '--out', folder.path('b'), '--wrap', '0,0'), 2, /a direction such as/);
  expect(() => fitWrap(cloud(100, vase(1)), { axis: [0, 0, 0] })).toThrow(/An axis is/);
});
