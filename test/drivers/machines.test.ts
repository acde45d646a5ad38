import { describe, expect, test } from 'vitest';
import { parseReply as parseIpp, number as ippNumber } from '../../drivers/ipp/codec.js';
import { framed, parsePosition } from '../../drivers/marlin/codec.js';
import { formulaPart } from '../../sim/analytic-parts.js';
import { run } from '../../src/index.js';
import { eventually, tcpServer } from '../support/command.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { offSurface, PROTOCOLS, unsafeMoves } from '../support/workshop.js';

test.each([
  ['grbl', { dialect: 'grblhal', set: { 10: '1' }, offset: [-120, -130, -50] }],
  ['grbl', { dialect: 'fluidnc', address: 'ws://127.0.0.1:0' }],
  ['grbl', { zeroOnOpen: true, start: [0, 0, 0], part: formulaPart(() => -4), address: 'pty', split: 3 }],
  ['marlin', { dialect: 'plain', reports: 'tip' }],
  ['marlin', { dialect: 'advanced', address: 'ws://127.0.0.1:0' }],
  ['ipp', { dialect: 'nist' }],
  ['ipp', { dialect: 'old' }],
])('%s with %j gives true touches', async (protocol, options) => {
  const shop = await openWorkshop(protocol, options);
  const [config, journal] = [shop.config(), scratch().path('journal.jsonl')];
  expect((await run(config, { journal })).error).toBeUndefined();
  expect(readingsIn(journal).map((touch) => offSurface(shop.part, touch) < 0.015)).toEqual(Array(8).fill(true));
  expect(unsafeMoves(shop.moves, config)).toEqual([]);
});

describe.each(PROTOCOLS)('on %s', (protocol) => {
  test('a config in inches gives a surface in inches', async () => {
    const shop = await openWorkshop(protocol, { part: formulaPart((x) => 12.7 * x), tipRadius: 1.27 });
    const inches = { units: 'in', region: { x: [0, 3], y: [0, 3], z: [-0.1, 0.6] }, stop: { maxTouches: 20 } };
    const { estimate } = await run(shop.config({ tipRadius: 0.05, safeZ: 1, sigma: 0.0002 }, inches));
    expect(estimate.surface.point(0.5, 0.5)[2]).toBeCloseTo(1.5 * 0.127, 3);
    expect(shop.crashes()).toEqual([]);
  });

  test('an interrupt stops a move under way, and the run can be resumed without unlocking', async () => {
    const shop = await openWorkshop(protocol);
    const [interrupt, journal] = [new AbortController(), scratch().path('journal.jsonl')];
    shop.onLine = (line) => {
      if (/G38|PtMeas\(/.test(line) && readingsIn(journal).length === 5) shop.machine.settings.speed = 0.01;
    };
    const running = run(shop.config(), { journal, signal: interrupt.signal });
    await eventually(() => expect([shop.machine.settings.speed, shop.machine.feed > 0]).toEqual([0.01, true]));
    interrupt.abort();
    expect((await running).report).toMatchObject({ stopReason: 'interrupted', touches: 5 });
    await eventually(() => expect(shop.machine.feed).toBe(0));
    expect(shop.moves.at(-1).to[2]).toBeGreaterThan(29);

    [shop.onLine, shop.machine.settings.speed] = [() => undefined, undefined];
    expect((await run(shop.config(), { journal, resume: true })).report.stopReason).toBe('max-touches');
  });

  test('a probe that stays pressed stops the run', async () => {
    const shop = await openWorkshop(protocol, { faults: [{ kind: 'pressed', at: protocol === 'ipp' ? 4 : 3 }] });
    const { error, report } = await run(shop.config());
    expect([error.message, report.touches]).toEqual([expect.stringMatching(/already pressed/), 1]);
  });

  test('a device that speaks another language is refused', async () => {
    const shop = await openWorkshop(protocol);
    const { address } = await tcpServer((socket) => socket.on('data', () => socket.write('1 2 3\n')));
    expect((await run(shop.config({ port: address, timeout: 0.3 }))).error.message).toMatch(/^probe: .* in 0.3 s/);
  });
});

test.each([
  ['grbl', { set: { 22: '1' } }, /locked by an alarm/, '$H'],
  ['ipp', { unhomed: true }, /not homed/, 'Home()'],
])('%s is homed only when that is asked for', async (protocol, options, message, command) => {
  const shop = await openWorkshop(protocol, options);
  expect((await run(shop.config())).error.message).toMatch(message);
  expect([shop.moves, shop.lines.filter((line) => /\$[HX]|Home\(/.test(line))]).toEqual([[], []]);
  expect((await run(shop.config(), { home: true })).error).toBeUndefined();
  expect(shop.lines.filter((line) => line.endsWith(command))).toHaveLength(1);
});

test('GRBL is not probed with its spindle on', async () => {
  const shop = await openWorkshop('grbl');
  shop.emulator.state.modes.spindle = 3;
  expect([(await run(shop.config())).error.message, shop.moves]).toEqual([expect.stringMatching(/spindle is on/), []]);
});

test('half a line that a pulled cable left in GRBL is never run', async () => {
  const shop = await openWorkshop('grbl');
  shop.emulator.partial = 'G21 G90 G94 G53 G0 X50 Y50 Z3';
  expect([(await run(shop.config())).error, shop.crashes()]).toEqual([undefined, []]);
});

test('a move beyond the soft limits is explained, and leaves GRBL usable', async () => {
  const shop = await openWorkshop('grbl', { offset: [-50, -130, -50], set: { 20: '1' } });
  expect([(await run(shop.config())).error.message, shop.moves]).toEqual([
    expect.stringMatching(/region.x .* soft limits/),
    [],
  ]);
  shop.emulator.state.settings.set('20', '0');
  shop.onMove = () => shop.emulator.state.settings.set('20', '1');
  expect((await run(shop.config())).error.message).toMatch(/ALARM:2.*soft limits/);
  expect(shop.emulator.alarm).toBeUndefined();
});

test('stopping GRBL puts back the coordinate system that the reset dropped', async () => {
  const shop = await openWorkshop('grbl', { speed: 0.01 });
  shop.emulator.state.modes.system = 55;
  const interrupt = new AbortController();
  const running = run(shop.config(), { signal: interrupt.signal });
  await eventually(() => expect(shop.machine.feed).toBeGreaterThan(0));
  interrupt.abort();
  await running;
  expect([shop.emulator.state.modes.system, shop.emulator.alarm]).toEqual([55, undefined]);
});

test('Marlin gets a damaged command again', async () => {
  const shop = await openWorkshop('marlin');
  const line = shop.emulator.line.bind(shop.emulator);
  let damaged = 0;
  shop.emulator.line = (text) => line(/G0 .*Z30/.test(text) && damaged++ % 2 === 0 ? text.replace('Z30', 'Z00') : text);
  expect([(await run(shop.config())).error, shop.crashes(), damaged > 8]).toEqual([undefined, [], true]);
});

test("I++ takes the server's tip radius, and goes along the normal once that is known", async () => {
  const shop = await openWorkshop('ipp', { tipRadius: 2, part: formulaPart((x) => 20 * x) });
  const { estimate } = await run(
    shop.config({ tipRadius: 0 }, { plan: { strategy: 'halton' }, stop: { maxTouches: 34 } }),
  );
  expect(estimate.surface.point(0.5, 0.5)[2]).toBeCloseTo(10, 2);
  const slopes = shop.moves
    .filter(({ trigger }) => trigger)
    .map(({ from, to }) => (to[0] - from[0]) / (from[2] - to[2]));
  expect(slopes[0]).toBeCloseTo(0, 6);
  expect(slopes.filter((slope) => Math.abs(slope - 0.2) < 0.01).length).toBeGreaterThan(4);
});

test('the codecs read lines as the firmwares and the standard print them', () => {
  expect(framed('M110 N0', 0)).toBe('N0 M110 N0*125');
  expect(parsePosition('X:74.00 Y:105.00 Z:-6.20 E:0.00 Count X: 14800 Y:21000 Z:-4960')).toEqual({
    position: [74, 105, -6.2],
    rounding: 0.01,
    stepsZ: -4960,
  });
  expect(parseIpp('00007 ! Error(2, 1006, PtMeas, "Surface not found")')).toMatchObject({
    severity: 2,
    number: 1006,
    text: 'Surface not found',
  });
  expect(Object.fromEntries(parseIpp('00009 # ER (3), X(-2.6E01 ),Y(.5)').values)).toEqual({
    ER: '3',
    X: '-2.6E01',
    Y: '.5',
  });
  expect([1e-7, 0.1 + 0.2, -123456.7890123].map(ippNumber)).toEqual(['0', '0.3', '-123456.789012']);
});
