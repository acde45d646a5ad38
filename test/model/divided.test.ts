import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { dividesFaces, parseConfig } from '../../src/config/config.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { estimateFrom } from '../../src/model/estimate-data.js';
import { handOver } from '../../src/model/hand-over.js';
import { knownToRiseTo, mayRiseTo } from '../../src/motion/terrain.js';
import { loopsOf } from '../../src/spline/trim/outline.js';
import { sweep } from '../support/sweep.js';

const [RADIUS, SIGMA] = [1.5, 0.005];
const region = { x: [0, 120], y: [0, 90], z: [-3, 20] };
const box = (left, front, right, back) => [
  [left, front],
  [right, front],
  [right, back],
  [left, back],
];
const [PLATE, POCKET] = [box(15, 15, 105, 75), box(60, 30, 90, 60)];
/** A wavy plate with a tilted flat pocket, on a table. */
const PIECES = [
  { role: 'part', outer: PLATE, holes: [POCKET.toReversed()], z: (x, y) => 12 + Math.sin(x / 25) * Math.cos(y / 30) },
  { role: 'part', outer: POCKET, holes: [], z: (x) => 4 + 0.02 * x },
  { role: 'table', outer: box(0, 0, 120, 90), holes: [PLATE.toReversed()], z: () => 0 },
];
const within = (loop, x, y) => x > loop[0][0] && x < loop[2][0] && y > loop[0][1] && y < loop[2][1];
const pieceAt = (x, y) => (within(POCKET, x, y) ? 1 : within(PLATE, x, y) ? 0 : 2);

/** The test divides the part itself, so the run is told not to. */
function bench(stop = { tolerance: 0.05 }, plan = {}, seed = 1) {
  const probe = { driver: 'custom', sigma: SIGMA, tipRadius: RADIUS, safeZ: region.z[1] + 5, watch: false };
  const run = new Digitization(parseConfig({ region, probe, stop, plan, model: { faces: 'one' } }));
  const random = new Random(seed);
  const owners = [];
  const touch = (x, y, { lift = 0, piece, target = { u: x / 120, v: y / 90 } } = {}) => {
    const { z } = PIECES[pieceAt(x, y)];
    const slopes = [(z(x + 1e-4, y) - z(x, y)) / 1e-4, (z(x, y + 1e-4) - z(x, y)) / 1e-4];
    const reach = (RADIUS + random.gaussian(SIGMA)) / Math.hypot(1, ...slopes);
    const centre = [x - reach * slopes[0], y - reach * slopes[1], z(x, y) + reach + lift];
    owners.push(piece ?? pieceAt(x, y));
    const reading = { kind: 'touch', target, centre, tipRadius: RADIUS, sigma: SIGMA };
    if (piece) run.model.addTouch(reading, piece);
    else run.addReading(reading);
  };
  const divide = () =>
    run.model.divide({
      pieces: PIECES.map(({ role, outer, holes }, k) => ({
        ...{ role, outline: [{ outer, holes }], centroids: [] },
        touches: [...owners.keys()].filter((order) => owners[order] === k),
      })),
      leftOut: [],
    });
  for (let i = 0; i < 7; i++) for (let j = 0; j < 6; j++) touch(5 + 17.5 * i + (i === 3 ? 8 : 0), 5 + 16 * j);
  divide();
  return { run, touch, divide, owners };
}

function worstError({ estimate, outline }, { z }) {
  const corners = loopsOf(outline).flat();
  const places = corners.flatMap((a) => corners.map((b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]));
  const points = places.map(([u, v]) => estimate.surface.point(u, v));
  return Math.max(
    ...points
      .filter(([x, y]) => z === PIECES[1].z || !within(POCKET, x, y))
      .map(([x, y, height]) => Math.abs(height - z(x, y))),
  );
}

test.each(['adaptive', 'next-best'])(
  '%s claims a divided part, touching only where the ball lands on it',
  (strategy) => {
    const { run, touch, divide, owners } = bench({ tolerance: 0.05 }, { strategy });
    const first = run.touches;
    let decision;
    while ((decision = run.decide()).kind === 'touch') {
      const { point, sigma } = run.aim(decision.target);
      const [x, y] = point;
      expect(pieceAt(x, y)).not.toBe(2);
      if (pieceAt(x, y) === 1) expect(within(box(61.5, 31.5, 88.5, 58.5), x, y)).toBe(true);
      expect(Math.abs(point[2] - PIECES[pieceAt(x, y)].z(x, y))).toBeLessThan(5 * sigma);
      touch(x, y, { target: decision.target });
      if (run.touches % 10 === 0) divide();
    }
    expect(decision.reason).toBe('tolerance');
    expect(run.touches - first).toBeLessThan(90);
    expect(owners.filter((piece) => piece === 1).length).toBeLessThan(16);
    const { faces } = handOver(run.model, 20);
    expect(faces.map(({ role, isPlane }) => [role, isPlane])).toEqual([
      ['part', false],
      ['part', true],
      ['table', true],
    ]);
    expect(faces[1].area).toBeCloseTo(900 * Math.hypot(1, 0.02), 0);
    for (const k of [0, 1]) expect(worstError(faces[k], PIECES[k])).toBeLessThan(0.05);
    expect(run.model.marks()).toHaveLength(run.touches);
  },
);

test('the bounds of the faces hold about as often as they say', () => {
  const held = sweep([2], [1, 3, 4, 5, 6]).flatMap((seed) => {
    const { run, touch, divide } = bench({ tolerance: 0.05 }, {}, seed);
    for (let decision; (decision = run.decide()).kind === 'touch';) {
      const [x, y] = run.aim(decision.target).point;
      touch(x, y, { target: decision.target });
      if (run.touches % 10 === 0) divide();
    }
    const { faces } = handOver(run.model, 20);
    return [0, 1].map((k) => worstError(faces[k], PIECES[k]) < faces[k].bound95);
  });
  // Of the sweep's twelve bounds at 95%, three or more fail once in fifty times.
  expect(held.filter(Boolean).length).toBeGreaterThanOrEqual((5 * held.length) / 6);
});

test('four corners make a plane that cannot claim, and a confirmed bump turns it back into a spline', () => {
  const { run, touch } = bench();
  const pocket = run.model.faces[1];
  expect([pocket.touches.length, pocket.isPlane]).toEqual([4, true]);
  expect(pocket.bound.bound95).toBeGreaterThan(0.5);
  for (const [x, y] of [...box(63, 33, 87, 57), [75, 33], [75, 57]]) touch(x, y);
  expect(pocket.isPlane).toBe(true);
  expect(pocket.bound.bound95).toBeLessThan(0.05);
  const [a, b, c] = [0, 1, 2].map((k) => pocket.estimate.surface.point(k / 2, k / 2)[2]);
  expect(a + c).toBeCloseTo(2 * b, 10);

  touch(72, 45, { lift: 0.3 });
  expect(run.model.repeatWanted).toEqual({ u: 72 / 120, v: 0.5 });
  touch(72, 45, { lift: 0.3 });
  expect([pocket.isPlane, run.model.repeatWanted]).toEqual([false, undefined]);
  expect(pocket.bound.bound95).toBeGreaterThan(0.3);
});

test('a touch on no face is a rejected mark, and is not asked for again', () => {
  const { run, touch, divide } = bench();
  touch(61, 45, { lift: 5, piece: 'none' });
  divide();
  expect(run.model.marks().at(-1).state).toBe('rejected');
  expect(run.model.figures().rejectedTouches).toBe(1);
  expect(run.model.repeatWanted).toBeUndefined();
  run.model.unite();
  expect(run.model.faces.map(({ touches }) => touches.length)).toEqual([43]);
});

test('beside a step, the terrain and the expectation allow for both of its sides', () => {
  const { run } = bench();
  const terrain = run.terrain();
  for (const x of [13.5, 14.9, 15.1]) expect(mayRiseTo(terrain, x, 40, 0)).toBeGreaterThan(12);
  expect(knownToRiseTo(terrain, 12, 40, 2)).toBeLessThan(0.1);
  expect(mayRiseTo(terrain, 5, 40, 0)).toBeLessThan(0.1);
  const { point, sigma } = run.aim({ u: 14 / 120, v: 0.5 });
  expect(point[2] - sigma).toBeLessThan(0);
  expect(point[2] + sigma).toBeGreaterThan(12);

  const { surface } = estimateFrom(run.model.topView.overview());
  const [x, y, z] = surface.point(0.6, 0.5);
  expect([x, y, z].map((value) => value.toFixed(1))).toEqual(['72.0', '45.0', '5.4']);
});

test('faces are divided by default only with a probe or a tolerance, and no stated net or start', () => {
  const divides = (more) => dividesFaces(parseConfig({ region, scanner: { driver: 'custom', sigma: 0.03 }, ...more }));
  const stop = { tolerance: 0.1 };
  expect(
    [
      {},
      { stop },
      { stop, model: { net: '8x8' } },
      { model: { faces: 'auto' } },
      { stop, model: { faces: 'one' } },
    ].map(divides),
  ).toEqual([false, true, false, true, false]);
});
