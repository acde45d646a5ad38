import { expect, test } from 'vitest';
import { formulaPart } from '../../sim/analytic-parts.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';

/** A floor at 0, with a wall 40 high from x = 60 on. */
const walled = formulaPart((x) => (x > 0.6 ? 40 : 0));
const PROBE = { seed: 1, sigma: 0, tipRadius: 1, reports: 'centre', missRate: 0, start: [50, 50, 10] };
const probeWith = (settings, dead = false) => {
  const probe = new VirtualProbe(walled, { ...PROBE, rapid: 600, acceleration: 100, overtravel: 1, ...settings });
  probe.machine.dead = dead;
  return probe;
};

test.each([
  ['down', (depth) => [50, 50, 1 - depth]],
  ['sideways', (depth) => [59 + depth, 50, 10]],
])('a dead probe survives a push %s within its overtravel, and pushes add up', async (_, pushed) => {
  const probe = probeWith({}, true);
  expect([(await probe.probe(pushed(0.6), 60)).contact, await probe.pressed()]).toEqual([undefined, false]);
  await probe.probe(PROBE.start, 60);
  await probe.probe(pushed(0.8), 60);
  await expect(probe.probe(pushed(1.2), 60)).rejects.toThrow(/overtravel/);
});

test('the run-on follows the reaction time', async () => {
  const { contact, stand } = await probeWith({ reaction: 0.2 }).probe([50, 50, -5], 60);
  expect(contact[2] - stand[2]).toBeCloseTo(0.2 + 1 / 200, 9);
});

test.each([
  [{ shaftRadius: 0.5, stylusLength: 45, bodyRadius: 15 }, undefined],
  [{ shaftRadius: 0.5, stylusLength: 30, bodyRadius: 9 }, undefined],
  [{ shaftRadius: 0.5, stylusLength: 30, bodyRadius: 11 }, "the probe's body met the part"],
  [{ shaftRadius: 1.6, start: [58.5, 50, 50] }, 'the shaft of the stylus met the part'],
])('beside a wall, %j leads to the crash %s', async (settings, crash) => {
  const probe = probeWith({ start: [50, 50, 50], ...settings });
  await probe.probe([probe.machine.position[0], 50, -5], 300).catch(() => undefined);
  expect(probe.moves.map((move) => move.crash)).toEqual([crash]);
});

test('holes and chips leave a guarded traverse alone', async () => {
  const probe = probeWith({ missRate: 1, chipRate: 1, sigma: 1e-4 });
  expect((await probe.probe([50, 50, -5], 60)).contact).toBeUndefined();
  await probe.probe(PROBE.start, 60);
  expect((await probe.probe([70, 50, 10], 60)).contact[0]).toBeCloseTo(59, 0);
});
