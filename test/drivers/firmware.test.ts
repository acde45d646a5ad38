// What each driver makes of its firmware, with no run around it.
import { describe, expect, test } from 'vitest';
import { GrblProbe } from '../../drivers/grbl/driver.js';
import { IppProbe } from '../../drivers/ipp/driver.js';
import { framed } from '../../drivers/marlin/codec.js';
import { MarlinProbe } from '../../drivers/marlin/driver.js';
import { separation } from '../../drivers/position.js';
import { connector } from '../../drivers/transport/open-link.js';
import { formulaPart } from '../../sim/analytic-parts.js';
import { openWorkshop } from '../support/emulators.js';

const DRIVERS = { grbl: GrblProbe, marlin: MarlinProbe, ipp: IppProbe };
const OFFSET = [-120, -130, -50];
/** A floor at 0, which rises steeply from x = 60 on. */
const ramp = formulaPart((x) => Math.max(0, 100 * (x - 0.6)));

async function bench(protocol, options = {}, prepare = () => undefined) {
  const shop = await openWorkshop(protocol, { part: ramp, sigma: 0, start: [10, 10, 20], ...options });
  prepare(shop);
  const warnings = [];
  async function connect(recalled) {
    const settings = { port: shop.address, timeout: 2, rapid: 1000, tipRadius: options.stated ?? 1 };
    const driver = new DRIVERS[protocol](connector(settings), settings, { warn: (text) => warnings.push(text) });
    await driver.open();
    if (recalled) driver.recall(recalled);
    return { driver, state: await driver.state() };
  }
  return { shop, warnings, connect, ...(await connect()) };
}

/** Changes what the controller sends. */
const rewriting = (edit) => (shop) => {
  shop.wrap = (link) => ({
    ...link,
    write: (data) => link.write(Buffer.from(edit(data.toString('latin1')), 'latin1')),
  });
};

describe.each([
  ...['grbl', 'grblhal', 'fluidnc'].map((dialect) => ['grbl', { dialect, offset: OFFSET }]),
  ['grbl', { dialect: 'grblhal', set: { 10: '1' } }],
  ['grbl', { dialect: 'fluidnc', release: '3.8.0', set: { 13: '1' } }],
  ...['stock', 'plain'].map((dialect) => ['marlin', { dialect }]),
  ...['spec', 'nist', 'old'].map((dialect) => ['ipp', { dialect }]),
])('%s with %j', (protocol, options) => {
  test('arrives under guard across, aslant and upwards, and stops at a slope', async () => {
    const { driver, shop } = await bench(protocol, options);
    for (const to of [
      [40, 30, 20],
      [20, 35, 26],
      [20, 35, 32],
      [50, 50, 32],
    ]) {
      const { contact, stand } = await driver.probe(to, 200);
      expect(contact).toBeUndefined();
      // A server that goes back after a miss has proved the way up to one radius before its end.
      if (options.dialect === 'old' && to[2] === 32 && to[0] === 20) await driver.move(to);
      else expect(separation(stand, to)).toBeLessThan(0.02);
    }
    expect((await driver.probe([99, 50, 32], 200)).contact[0]).toBeCloseTo(92 - Math.SQRT2, 1);
    expect(shop.crashes()).toEqual([]);
  });
});

test('a guarded traverse on GRBL takes one line', async () => {
  const { driver, shop } = await bench('grbl');
  shop.lines.length = 0;
  await driver.probe([40, 30, 20], 200);
  expect(shop.lines).toEqual(['G21 G90 G94 G38.3 X40 Y30 Z20 F200']);
});

describe('a damaged result from FluidNC', () => {
  const damaged = (release, from, to) =>
    bench(
      'grbl',
      { dialect: 'fluidnc', release },
      rewriting((text) => (text.startsWith('[PRB') ? text.replace(from, to) : text)),
    );

  test.each(['1.040:1', '1.0#0:1'])('is read again: %s', async (text) => {
    const { driver } = await damaged('4.0.5', '1.000:1', text);
    expect((await driver.probe([10, 10, -3], 60)).contact[2]).toBeCloseTo(1, 3);
  });

  test.each([
    ['1.400:1', /too far/],
    ['0.800:1', /not on the path/],
    ['1.0#0:1', /no probe result/],
  ])('is refused where it cannot be read again: %s', async (text, message) => {
    await expect((await damaged('3.8.0', '1.000:1', text)).driver.probe([10, 10, -3], 60)).rejects.toThrow(message);
  });

  test('does not turn a miss into a touch', async () => {
    expect((await (await damaged('3.8.0', ':0]', ':1]')).driver.probe([10, 10, 5], 60)).contact).toBeUndefined();
  });
});

test('FluidNC is asked for what its $$ leaves out', async () => {
  const { state } = await bench(
    'grbl',
    { dialect: 'fluidnc', set: { 132: '80' } },
    rewriting((text) => (text.startsWith('$10=') ? '' : text)),
  );
  expect(state).toMatchObject({ acceleration: 50, maxFeed: 500, travel: [200, 200, 80], resolution: 0.004 });
});

describe('a restart', () => {
  test.each([
    ['grbl', { zeroOnOpen: true, offset: OFFSET }, true, []],
    ['grbl', { zeroOnOpen: true }, false, [/work zero is now where the probe stands/]],
    ['grbl', { start: [120, 130, 50], offset: OFFSET }, false, [/exactly 0, 0, 0/]],
    ['grbl', { start: [120, 130, 50], offset: OFFSET, set: { 22: '1' } }, true, []],
    ['grbl', { offset: OFFSET }, false, []],
    ['marlin', { zeroOnOpen: true }, true, []],
    ['marlin', {}, false, []],
  ])('of %s with %j loses the frame: %s', async (protocol, options, lost, warnings) => {
    const { state } = await bench(protocol, options);
    expect([state.lostFrame !== undefined, state.warnings]).toEqual([
      lost,
      warnings.map((text) => expect.stringMatching(text)),
    ]);
  });

  test.each(['grbl', 'marlin'])('of %s is mended by homing, and not by unlocking', async (protocol) => {
    const { driver } = await bench(protocol, { zeroOnOpen: true, offset: OFFSET, set: { 22: '1' } });
    await driver.recover('unlock');
    expect((await driver.state()).lostFrame).toMatch(/restarted/);
    await driver.recover('home');
    expect(await driver.state()).toMatchObject({ lostFrame: undefined, position: [10, 10, 20] });
  });
});

test.each([
  [
    'grbl',
    {},
    [
      [-80, -70, -150],
      [120, 130, 50],
    ],
  ],
  [
    'fluidnc',
    {},
    [
      [-80, -70, -150],
      [120, 130, 50],
    ],
  ],
  [
    'grblhal',
    { 21: '1' },
    [
      [-79, -69, -149],
      [119, 129, 49],
    ],
  ],
  [
    'grblhal',
    { 22: '9', 23: '1' },
    [
      [120, -70, -150],
      [320, 130, 50],
    ],
  ],
  ['grbl', { 20: '0' }, undefined],
])('%s with %j gives its soft limits in work coordinates', async (dialect, set, box) => {
  const { driver, state } = await bench('grbl', { dialect, offset: OFFSET, set: { 20: '1', 22: '1', ...set } });
  expect(state.softLimits).toEqual(dialect === 'grblhal' ? undefined : box);
  await driver.recover('home');
  const { softLimits, offset, travel } = await driver.state();
  expect([softLimits, offset, travel]).toEqual([box, OFFSET, [200, 200, 200]]);
});

test('Marlin gives its offset and its travel, and warns of its override', async () => {
  const { state } = await bench(
    'marlin',
    {},
    ({ emulator }) => (emulator.shiftOffset([1, 2, 3]), (emulator.panel.override = 150)),
  );
  expect(state).toMatchObject({
    offset: [1, 2, 3],
    travel: [200, 200, 200],
    warnings: [expect.stringMatching(/150%/)],
  });
});

describe('a feed override on grblHAL', () => {
  const overridden = (set) =>
    bench('grbl', { dialect: 'grblhal', set }, ({ emulator }) => (emulator.state.override = 200));

  test.each([{ 65: '1' }, { 65: '0' }, { 65: '1', 10: '1' }])(
    'with %j leaves a guarded move at its feed',
    async (set) => {
      const { driver, state, shop } = await overridden(set);
      await driver.probe([10, 10, 15], 100);
      expect([shop.moves[0].feed, state.warnings]).toEqual([100, [expect.stringMatching(/feed override/)]]);
    },
  );

  test('that changes between moves is followed, whichever report comes next', async () => {
    const { driver, shop, warnings } = await overridden({ 65: '1' });
    for (let k = 1; k <= 12; k++) {
      shop.emulator.state.override = 100 + 5 * k;
      if (k % 3 === 0) shop.emulator.state.untilOffset = 0;
      await driver.probe([10 + k, 10, 20], 100);
    }
    expect(shop.moves.map(({ feed }) => Math.round(feed))).toEqual(Array(12).fill(100));
    expect(warnings).toHaveLength(12);
  });

  test('that rises during a move holds it', async () => {
    const { driver, shop } = await bench('grbl', { dialect: 'grblhal', set: { 65: '1' }, speed: 1 });
    shop.onLine = (line) => line.includes('G38') && setTimeout(() => (shop.emulator.state.override = 150), 20);
    await expect(driver.probe([40, 10, 20], 100)).rejects.toThrow(/override rose to 150%/);
    await driver.halt();
    expect([shop.machine.feed, shop.emulator.alarm]).toEqual([0, undefined]);
  });
});

test.each(['grbl', 'marlin'])(
  'on %s, a live probe that is pressed by the last step of a miss is no fault',
  async (protocol) => {
    const { driver, shop } = await bench(protocol);
    const seek = shop.machine.seek.bind(shop.machine);
    shop.machine.seek = (to, feed) => seek(to, feed, { deaf: true });
    expect((await driver.probe([10, 10, 0.996], 60)).contact).toBeUndefined();
    expect(await driver.pressed()).toBe(true);
    await driver.move([10, 10, 2]);
    await expect(driver.probe([10, 10, 0.4], 60)).rejects.toThrow(/firmware ignores the probe/);
  },
);

test.each([
  ['has taken the line', (emulator, line) => (text) => line(text.includes('M999') ? framedAgain(text) : text)],
  [
    'wants an earlier line',
    (emulator, line) => (text) => (
      text.includes('M999 S1') && !emulator.rewound && ((emulator.rewound = true), (emulator.lineNumber -= 3)),
      line(text)
    ),
  ],
])('Marlin stays in step when a resend says that it %s', async (_, meddle) => {
  const { driver, shop } = await bench('marlin');
  shop.emulator.line = meddle(shop.emulator, shop.emulator.line.bind(shop.emulator));
  await driver.recover('unlock');
  expect((await driver.probe([10, 10, -3], 60)).contact[2]).toBeCloseTo(1, 2);
  expect(shop.moves).toHaveLength(1);
});

/** As a firmware that does not know M999's S takes it. */
const framedAgain = (text) => framed('M999', Number(/\d+/.exec(text)[0]));

describe('on I++', () => {
  const values = ({ emulator }) =>
    Object.fromEntries([...emulator.properties].map(([name, { value }]) => [name, value]));

  test.each(['spec', 'nist', 'old'])('%s has its settings back after a kill and a recall', async (dialect) => {
    const { driver, state, shop, connect } = await bench('ipp', { dialect });
    const before = values(shop);
    expect(before).toMatchObject(state.originalSettings);
    await driver.probe([10, 10, -3], 300);

    const blind = (await connect()).state;
    expect(blind).toMatchObject({
      touchFeed: undefined,
      originalSettings: undefined,
      warnings: [expect.stringMatching(/killed/)],
    });
    const recalling = await connect(state.originalSettings);
    expect(recalling.state).toMatchObject({ touchFeed: 180, originalSettings: state.originalSettings, warnings: [] });
    await recalling.driver.close();
    expect(values(shop)).toEqual(before);

    shop.emulator.properties.get('Tool.PtMeasPar.Speed').value = 4;
    expect((await connect(state.originalSettings)).state.touchFeed).toBe(240);
  });

  test.each([0, 5])(
    'a hidden radius of 3, stated as %i, is learnt with no unguarded move but straight up',
    async (stated) => {
      const { driver, shop } = await bench('ipp', { dialect: 'nist', tipRadius: 3, stated });
      await driver.probe([10, 10, 28], 200);
      expect(await driver.probe([10, 10, -3], 200)).toMatchObject({ contact: [10, 10, 3], tipRadius: 3 });
      await driver.move([10, 10, 20]);
      await driver.probe([40, 10, 20], 200);
      const strays = ({ guarded, from, to }) =>
        !guarded && separation(to, [from[0], from[1], Math.max(from[2], to[2])]) > 1e-3;
      expect(shop.moves.filter(strays)).toEqual([]);
    },
  );

  test.each([0, 0.5, 2])(
    'a server that goes back after a miss is not sent into the part by a GoTo (radius %d)',
    async (tipRadius) => {
      const { driver, shop } = await bench('ipp', { dialect: 'old', tipRadius });
      shop.machine.dead = true;
      // The descent takes several searches, and the last pushes the dead probe by 0.9 of its 1 mm of overtravel.
      const { contact, stand } = await driver.probe([10, 10, tipRadius - 0.9], 200);
      expect([contact, shop.crashes(), stand[2] > tipRadius]).toEqual([undefined, [], true]);
      expect(Math.min(...shop.moves.map(({ to }) => to[2]))).toBeCloseTo(tipRadius - 0.9, 3);
    },
  );

  test("before the radius is known, the server's own step aside is as slow as the guarded move", async () => {
    const { driver, shop } = await bench('ipp', { dialect: 'nist', tipRadius: 3, stated: 0 });
    await driver.probe([40, 10, 20], 120);
    await driver.move([40, 10, 30]);
    expect(shop.moves.map(({ guarded, feed }) => [guarded, feed])).toEqual([
      [false, 120],
      [true, 120],
      [false, 1200],
    ]);
  });

  test.each([
    [1, undefined],
    [90, expect.stringMatching(/tilted by 90/)],
  ])('a part system tilted by %i degrees', async (tilt, problem) => {
    expect((await bench('ipp', { tilt })).state.problem).toEqual(problem);
  });
});
