// The ways in which real firmwares and servers differ from their manuals, through the built command.
import { describe, expect, test } from 'vitest';
import { formulaPart } from '../../sim/analytic-parts.js';
import { expectRefusal, simulator, start, surfloop } from '../support/command.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { offSurface, REGION } from '../support/workshop.js';

const OFFSET = [-120, -130, -50];

async function setUp(protocol, options, probe, more) {
  const shop = await openWorkshop(protocol, options);
  const folder = scratch();
  const config = folder.write('config.json', shop.config(probe, { stop: { maxTouches: 4 }, ...more }));
  const args = ['run', config, '--out', folder.path('out'), '--yes'];
  const touches = () => readingsIn(folder.path('out/journal.jsonl')).filter(({ kind }) => kind === 'touch');
  const expectMeasured = (result) => {
    expect(result, result.stderr).toMatchObject({ code: 0 });
    expect(touches().map((touch) => offSurface(shop.part, touch) < 0.015)).toEqual(Array(4).fill(true));
    expect(shop.crashes()).toEqual([]);
  };
  return {
    shop,
    args,
    touches,
    expectMeasured,
    check: () => surfloop('check', config),
    run: (...flags) => surfloop(...args, ...flags),
  };
}

test.each(['4.0.5', '3.8.0'])('FluidNC %s, which only pushes its result, is measured with', async (release) => {
  const { run, expectMeasured } = await setUp('grbl', { dialect: 'fluidnc', release, offset: OFFSET });
  expectMeasured(await run());
});

test.each(['grbl', 'grblhal', 'fluidnc'])(
  'a soft limit that %s meets in mid-run is shown, and leaves it usable',
  async (dialect) => {
    const { shop, run, expectMeasured } = await setUp('grbl', { dialect, offset: OFFSET, set: { 20: '1', 22: '1' } });
    shop.onMove = ({ trigger }) => trigger && shop.emulator.state.settings.set('132', '1');
    expectRefusal(await run('--home'), 1, /ALARM:2, the move would pass the soft limits\. Keep [^:]*$/);
    expect(shop.emulator.alarm).toBeUndefined();
    shop.onMove = () => undefined;
    shop.emulator.state.settings.set('132', '200');
    expectMeasured(await run('--resume'));
  },
);

describe.each([
  ['scaling', 'grbl', ({ state }) => (state.scaling = [1, 1, 2]), /scaling \(G51\) is on.*G50/],
  ['a rotation', 'grbl', ({ state }) => (state.rotations[0] = 30), /G54 is rotated by 30 degrees/],
  ['diameter mode', 'grbl', ({ state }) => (state.diameter = true), /diameter mode.*G8/],
  ['levelling', 'marlin', ({ panel }) => (panel.levelling = true), /levelling is on.*M420 S0/],
  ['skew', 'marlin', ({ panel }) => (panel.skew = -0.002), /skew correction is on.*M852/],
])('%s', (_, protocol, turnOn, message) => {
  test('stops the run that it comes on in, and is refused from then on', async () => {
    const { shop, run, check } = await setUp(protocol, {
      dialect: protocol === 'grbl' ? 'grblhal' : 'stock',
      offset: OFFSET,
    });
    shop.onMove = () => shop.moves.length === 6 && turnOn(shop.emulator);
    expectRefusal(await run(), 1, message);
    expectRefusal(await check(), 1, message);
    // A rotation bends no rapid, so the probe may still be lifted.
    expect([shop.moves.slice(6).filter(({ guarded }) => guarded), shop.crashes()]).toEqual([[], []]);
  });
});

test('a Marlin 2.0 for a CoreXY is refused before any move', async () => {
  const { shop, run } = await setUp('marlin', { dialect: 'corexy' });
  expectRefusal(await run(), 1, /firmware ignores the probe.*CoreXY/);
  expect(shop.moves).toEqual([]);
});

test('a Marlin with no probe pin is warned of, and stopped at its first touch', async () => {
  const { shop, run, touches } = await setUp('marlin', {
    dialect: 'no-probe-pin',
    part: formulaPart(() => REGION.z[0] + 0.6),
  });
  const result = await run();
  expectRefusal(result, 1, /firmware ignores the probe.*Z_MIN_PROBE_PIN/);
  expect([result.stderr + result.stdout, touches(), shop.crashes()]).toEqual([
    expect.stringMatching(/no input of its own/),
    [],
    [],
  ]);
});

test.each(['smoothie', 'carvera'])('%s is refused before any command', async (dialect) => {
  const { shop, run, check } = await setUp('grbl', { dialect });
  for (const result of [await check(), await run('--home')]) expectRefusal(result, 1, /Smoothieware or a Carvera/);
  expect(shop.lines).toEqual([]);
});

test('a stopped Marlin is unlocked with M999 S1, and stays in step', async () => {
  const { shop, run, expectMeasured } = await setUp('marlin', { faults: [{ kind: 'alarm', at: 6 }] });
  expectRefusal(await run(), 1, /Printer stopped.*--unlock/);
  expectMeasured(await run('--resume', '--unlock'));
  expect(shop.lines.filter((line) => line.includes('M999'))).toEqual([expect.stringContaining('M999 S1*')]);
});

describe("on NIST's I++ server", () => {
  const settings = ({ emulator }) => [...emulator.properties].map(([name, { value }]) => [name, value]);

  test('the tool settings are put back after a target beyond the travel', async () => {
    const { shop, run } = await setUp('ipp', { dialect: 'nist' }, {}, { region: { ...REGION, x: [0, 1500] } });
    const before = settings(shop);
    expectRefusal(await run(), 1, /error 1008.*OUT OF WORK VOLUME/);
    expect([settings(shop), shop.moves.some(({ trigger }) => trigger)]).toEqual([before, true]);
  });

  test('a killed run is resumed at the qualified speed, and the settings are put back', async () => {
    const { shop, args, run, check, touches, expectMeasured } = await setUp('ipp', { dialect: 'nist' });
    const before = settings(shop);
    const { child, done } = start(args);
    const fast = () => shop.emulator.properties.get('Tool.PtMeasPar.Speed').value > 3;
    shop.onLine = (line) => {
      if (!(line.includes('PtMeas(') && touches().length === 2 && fast())) return;
      child.kill('SIGKILL');
      shop.emulator.mute = true;
    };
    expect((await done).code).toBeNull();
    shop.onLine = () => undefined;
    const { stdout, stderr } = await check();
    expect(stdout + stderr).toMatch(/settings that a killed run leaves/);
    expectMeasured(await run('--resume'));
    expect([shop.moves.findLast(({ trigger }) => trigger).feed, settings(shop)]).toEqual([180, before]);
  });

  test('the tip radius comes with the first point', async () => {
    const { run, touches, expectMeasured } = await setUp(
      'ipp',
      { dialect: 'nist', tipRadius: 3 },
      { tipRadius: undefined },
    );
    expectMeasured(await run());
    expect(touches().map(({ tipRadius }) => tipRadius)).toEqual([3, 3, 3, 3]);
  });

  test("with no tool, the server's reason is passed on", async () => {
    const { address } = await simulator(
      'ipp',
      '--dialect',
      'nist',
      '--toolless',
      '--part',
      'plane',
      '--listen',
      'tcp://127.0.0.1:0',
    );
    const config = scratch().write('config.json', {
      stop: { maxTouches: 4 },
      region: REGION,
      probe: { driver: 'ipp', port: address, sigma: 0.004, safeZ: 30 },
    });
    expectRefusal(await surfloop('check', config), 1, /0507.*PTMEASPARS OF NOTOOL.*Select a probe/);
  });
});
