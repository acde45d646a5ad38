// What is LinuxCNC's own. The tests that all probe drivers share are in the files beside this one.
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { offSurface, unsafeMoves } from '../support/workshop.js';

async function open(options, panel) {
  const shop = await openWorkshop('linuxcnc', options);
  Object.assign(shop.emulator.panel, panel);
  const journal = scratch().path('journal.jsonl');
  const go = (flags, probe) => run(shop.config(probe, { stop: { maxTouches: 4 } }), { journal, ...flags });
  const trueTouches = () => readingsIn(journal).filter((touch) => offSurface(shop.part, touch) < 0.015).length;
  return Object.assign(shop, { go, trueTouches, readings: () => readingsIn(journal).length });
}

test.each(['2.9', '2.10', 'inch'])('%s gives true touches under offsets, and gets its modes back', async (dialect) => {
  const shop = await open({ dialect, offset: [-120, -130, -50], split: 7 }, { toolLength: 12 });
  shop.emulator.offset = [-120, -130, -62];
  Object.assign(shop.emulator.modes, { scale: 25.4, relative: true });
  expect([(await shop.go()).error, shop.trueTouches()]).toEqual([undefined, 4]);
  expect(unsafeMoves(shop.moves, shop.config())).toEqual([]);
  expect(shop.emulator.modes).toMatchObject({ scale: 25.4, relative: true });
});

test('a message that a screen takes away is asked for again', async () => {
  const shop = await open({ dialect: 'screen' });
  shop.onMove = () => shop.readings() > 0 && (shop.emulator.options.dialect = '2.9');
  expect([(await shop.go()).error, shop.trueTouches(), shop.emulator.posted > 6]).toEqual([undefined, 4, true]);
});

test.each([
  [{ estop: true, on: false }, /emergency stop is on/],
  [{ on: false }, /switched off.*--unlock/],
  [{ homed: false }, /not homed.*--home/],
  [{ spindle: true }, /spindle is on/],
  [{ override: 120 }, /override is at 120%/],
  [{ rotation: 2 }, /rotated/],
])('a machine with %j is refused before any move', async (panel, message) => {
  const shop = await open({}, panel);
  expect([(await shop.go()).error.message, shop.moves]).toEqual([expect.stringMatching(message), []]);
  expect(shop.emulator.panel).toMatchObject(panel);
});

test('it is switched on and homed when that is asked for, and an emergency stop is never released', async () => {
  const shop = await open({}, { estop: true, on: false, homed: false });
  expect((await shop.go({ unlock: true, home: true })).error.message).toMatch(/emergency stop is on/);
  shop.emulator.panel.estop = false;
  expect([(await shop.go({ unlock: true, home: true })).error, shop.trueTouches()]).toEqual([undefined, 4]);
  expect(shop.lines.filter((line) => /set estop/.test(line))).toEqual([]);
});

test('a program that is running is not cut into, and a region beyond the soft limits is refused', async () => {
  const shop = await open({ offset: [350, 0, 0] });
  expect((await shop.go()).error.message).toMatch(/region.x .* soft limits/);
  Object.assign(shop.emulator, { running: 1, mode: 'AUTO' });
  expect((await shop.go()).error.message).toMatch(/is running a program/);
  expect([shop.emulator.mode, shop.emulator.running, shop.moves]).toEqual(['AUTO', 1, []]);
});

test.each([
  ['reset', /stopped at .* on its way to/],
  ['alarm', /switched off.*following error/],
  ['estop', /emergency stop is on/],
  ['reboot', /lost the link/],
])('after a %s in mid-move, the latch of the touch before is no new touch', async (kind, message) => {
  const faults = [];
  const shop = await open({ faults });
  const beforeTouch = () => void (shop.readings() === 2 && faults.push({ kind, at: shop.emulator.probings + 2 }));
  expect((await shop.go({ beforeTouch })).error.message).toMatch(message);
  expect([shop.readings(), shop.trueTouches(), shop.crashes()]).toEqual([2, 2, []]);
});

test('a password is in no message and no result, and cannot hold a second command', async () => {
  const shop = await open();
  const { error, trace } = await shop.go({}, { enablePassword: 'sesame' });
  expect(error.message).toMatch(/refuses probe.enablePassword/);
  expect(error.message + JSON.stringify(trace)).not.toMatch(/sesame|"EMC/);
  expect((await shop.go({}, { connectPassword: 'x' })).error.message).toMatch(/refuses probe.connectPassword/);
  await expect(shop.go({}, { connectPassword: 'EMC\nset mdi G0 Z-9' })).rejects.toThrow(/must be one word/);
});
