import { expect, test, vi } from 'vitest';
import { ProbePressed } from '../../drivers/device.js';
import { formulaPart } from '../../sim/analytic-parts.js';
import { cloudPart } from '../../sim/mesh-part.js';
import { trueError } from '../../sim/true-error.js';
import { virtualProbe } from '../../src/run/wire-devices.js';
import { sampleEstimate } from '../../src/model/bars/error-bars.js';
import { run } from '../../src/index.js';
import { parseConfig } from '../../src/config/config.js';
import { Guard } from '../../src/motion/guard.js';
import { motionLimits } from '../../src/motion/motion-limits.js';
import { Obstructed } from '../../src/motion/obstruction.js';
import { Line } from '../../src/motion/line.js';
import { seekContact } from '../../src/motion/seek-contact.js';
import { TouchCycle } from '../../src/motion/touch-cycle.js';
import { sweep } from '../support/sweep.js';
import { unsafeMoves } from '../support/workshop.js';

const settings = (probe, more) => ({
  region: { x: [0, 100], y: [0, 100], z: [-5, 5] },
  probe: { driver: 'custom', sigma: 0.002, tipRadius: 1, safeZ: 10, acceleration: 100, ...probe },
  stop: { maxTouches: 40 },
  ...more,
});

async function touching(part, input) {
  const config = parseConfig(input);
  const probe = virtualProbe(part, config, config.probe);
  const { estimate, report, error } = await run(input, { probe });
  expect([error, unsafeMoves(probe.moves, config)]).toEqual([undefined, []]);
  return { report, moves: probe.moves, truth: trueError(part, sampleEstimate(estimate)) };
}

function guarded(result = (to) => ({ stand: to })) {
  const config = parseConfig(settings({ keepOut: [{ x: [40, 50], y: [40, 50] }] }));
  const driver = { move: vi.fn(), probe: vi.fn(result) };
  return { driver, guard: new Guard(driver, motionLimits(config, config.probe, {}), [30, 45, 10]) };
}

test.each([
  ['a rapid down', (guard) => guard.move([30, 45, -1])],
  ['a rapid sideways below safeZ', (guard) => guard.move([31, 45, 0])],
  ['a rapid that rises on a slant', (guard) => guard.move([60, 45, 10])],
  [
    'a rapid across, where the ball has not been',
    (guard) => guard.move([30, 45, 10]).then(() => guard.move([10, 45, 10])),
  ],
  ['a rapid far above safeZ', (guard) => guard.move([30, 45, 500])],
  ['a rapid to no place', (guard) => guard.move([30, 45, NaN])],
  ['probing through the floor', (guard) => guard.probe([30, 45, -4.1], 60)],
  ['probing out of the region', (guard) => guard.probe([-1, 45, 0], 60)],
  ['probing up to a keep-out box', (guard) => guard.probe([39, 45, 0], 60)],
  ['probing through a keep-out box', (guard) => guard.probe([60, 45, 0], 60)],
  ['probing too fast to stop', (guard) => guard.probe([30, 45, -1], 601)],
])('the guard does not send %s', async (_, attempt) => {
  const { guard, driver } = guarded();
  await guard.probe([30, 45, 0], 60);
  await expect(attempt(guard)).rejects.toThrow(/refused to send/);
  expect(driver.move.mock.calls.filter(([to]) => to.join() !== '30,45,10')).toEqual([]);
  expect(driver.probe.mock.calls).toHaveLength(1);
});

test('after a slanted probing move, the guard allows only the way back', async () => {
  const { guard } = guarded();
  await guard.probe([30, 45, 0], 60);
  await guard.probe([28, 45, -2], 60);
  await expect(guard.move([28, 45, 10])).rejects.toThrow(/refused/);
  await guard.move([30, 45, 0]);
  await guard.move([30, 45, 10]);
  await expect(guard.move([130, 45, 10])).rejects.toThrow(/refused/);
});

test.each([0.3, 1, 3])(
  'after a guarded crossing, a surface that is expected above safeZ is looked for with a machine whose probing moves are %d long at least',
  async (shortestProbe) => {
    const config = parseConfig(settings());
    const driver = { move: vi.fn(), probe: vi.fn((to) => ({ stand: to })) };
    const guard = new Guard(driver, motionLimits(config, config.probe, { shortestProbe }), [30, 45, 10]);
    expect(await new TouchCycle(guard).fromAbove([70, 45, 12], 0.01, 0.5)).toBeUndefined();
    expect(driver.move.mock.lastCall[0]).toEqual([70, 45, expect.closeTo(10 + 0.9 * shortestProbe, 9)]);
    expect(driver.probe.mock.lastCall[0]).toEqual([70, 45, expect.closeTo(10 - 0.1 * shortestProbe, 9)]);
    await expect(guard.move([71, 45, 10 + shortestProbe])).rejects.toThrow(/refused/);
  },
);

test('a contact that the machine takes for the end of its move is not pressed by a rapid', async () => {
  const config = parseConfig(settings());
  const [top, rapids] = [0.02, []];
  let z = 10;
  const driver = {
    move: async (to) => void rapids.push((z = to[2])),
    async probe(to) {
      if (z <= top) throw new ProbePressed('pressed');
      const stand = [30, 45, (z = Math.max(top, to[2]))];
      return z - to[2] > 0.04 ? { contact: stand, stand } : { stand };
    },
  };
  const guard = new Guard(driver, motionLimits(config, config.probe, { shortestProbe: 0.2 }), [30, 45, 10]);
  const found = await seekContact(guard, new Line([30, 45, 10], [30, 45, -0.19]), [9.4, 10]);
  expect([found.contact[2], Math.min(...rapids) > top]).toEqual([top, true]);
});

test('the guard believes no contact that is off the path', async () => {
  const { guard } = guarded((to) => ({ contact: [0, 0, 0], stand: to }));
  await expect(guard.probe([30, 45, 0], 60)).rejects.toThrow(/reported \(0, 0, 0\).*Check the work zero/);
});

test.each([
  [-0.002, /Raise probe.safeZ from 10/],
  [100.2, /Raise probe.safeZ from 10/],
  [-1, /Jog the probe over the region/],
])('an obstacle that is reported at y %d gets its remedy', (y, remedy) => {
  const { limits } = guarded().guard;
  expect(new Obstructed({ centre: [30, y, 10], tipRadius: 1 }, limits).message).toMatch(remedy);
});

test.each([5, 10, 1000])('at %i mm/s² the approach feed stops within the overtravel', async (acceleration) => {
  const { moves } = await touching(
    formulaPart(() => 0),
    settings({ acceleration, overtravel: 0.5, fastFeed: 5000 }, { stop: { maxTouches: 5 } }),
  );
  const deepest = Math.max(...moves.map(({ trigger, to }) => (trigger ? trigger[2] - to[2] : 0)));
  expect(deepest).toBeCloseTo(0.4, 2);
});

test('once the surface is known, each touch is one fast move through the air and one slow one', async () => {
  const { moves } = await touching(
    formulaPart((x, y) => Math.sin(2 * x + y)),
    settings(),
  );
  const late = moves.filter(({ guarded, from, to }) => guarded && to[2] < from[2]).slice(-20);
  expect(late.map(({ feed, trigger }) => [feed > 60, !trigger])).toEqual(
    late.map((_, k) => [k % 2 === 0, k % 2 === 0]),
  );
});

test.each(
  sweep(
    [
      ['centre', 'vertical'],
      ['tip', 'normal'],
    ],
    [
      ['tip', 'vertical'],
      ['centre', 'normal'],
    ],
  ),
)(
  'a 2 mm ball that reports its %s is compensated on slopes up to 60 degrees, coming in %s',
  async (reports, approach) => {
    const bowl = formulaPart((x, y) => 61 * ((x - 0.5) ** 2 + (y - 0.5) ** 2) * 2);
    const region = { x: [0, 100], y: [0, 100], z: [-3, 68] };
    const { truth } = await touching(
      bowl,
      settings({ tipRadius: 2, safeZ: 75, reports, approach }, { region, stop: { maxTouches: 80 } }),
    );
    expect(truth.rms).toBeLessThan(0.005);
  },
);

test('a hole is planned around, and is no surface point', async () => {
  const nodes = Array.from({ length: 111 ** 2 }, (_, k) => [(k % 111) - 5, Math.floor(k / 111) - 5]);
  const plate = nodes.filter(([x, y]) => Math.hypot(x - 50, y - 50) > 15).flatMap(([x, y]) => [x, y, x / 50]);
  const { report, truth } = await touching(
    cloudPart(Float64Array.from(plate)),
    settings({ tipRadius: 0 }, { plan: { strategy: 'halton' }, stop: { maxTouches: 60 } }),
  );
  expect([report.touches, report.misses > 0, report.misses < 20]).toEqual([60, true, true]);
  expect(truth.max).toBeLessThan(0.01);
});
