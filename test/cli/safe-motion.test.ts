import { expect, test } from 'vitest';
import { formulaPart, gaussian } from '../../sim/analytic-parts.js';
import { eventually, expectRefusal, logged, start, startOnTerminal, surfloop } from '../support/command.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { sampleOf, sweep } from '../support/sweep.js';
import { offSurface, PROTOCOLS, REGION } from '../support/workshop.js';
import { withBlock } from '../support/wrong-set-ups.js';

const swell = formulaPart((x, y) => Math.sin(2 * x + y));
const SHALLOW = { ...REGION, z: [-4, 4] };

async function bench(protocol, options, base = {}) {
  const shop = await openWorkshop(protocol, options);
  const folder = scratch();
  const config = ({ probe, ...more } = {}) =>
    folder.write('config.json', {
      ...shop.config({ ...base.probe, ...probe }, { ...base, ...more }),
      probe: shop.config({ ...base.probe, ...probe }).probe,
    });
  return {
    shop,
    folder,
    config,
    run: (changes, ...flags) => surfloop('run', config(changes), '--out', folder.path('out'), '--yes', ...flags),
    readings: () => readingsIn(folder.path('out/journal.jsonl')),
  };
}

test.each(sampleOf(PROTOCOLS, 'grbl', 'ipp'))(
  'on %s, an input that is dead after a scan stops the run within the overtravel',
  async (protocol) => {
    const scanner = { driver: 'sim', sigma: 0.02, points: 2000, shadows: [{ x: 50, y: 50, radius: 20 }] };
    const { shop, run, readings } = await bench(
      protocol,
      { faults: [{ kind: 'dead', at: 1 }] },
      { scanner, model: { net: '14x14' } },
    );
    expectRefusal(await run(), 1, /did not trigger at 3 places where the scan shows the part, so its input is dead/);
    expect([shop.crashes(), readings()]).toEqual([[], []]);
  },
);

test.each(sampleOf(PROTOCOLS, 'marlin'))(
  'on %s, an input that dies over known ground leaves no crash and no miss',
  async (protocol) => {
    const { shop, run, readings } = await bench(
      protocol,
      { part: swell },
      { region: SHALLOW, stop: { maxTouches: 37 } },
    );
    shop.onMove = () => (shop.machine.dead ||= shop.machine.position[2] > 29 && readings().length === 35);
    expectRefusal(await run(), 1, /did not trigger on the known point .* its input is dead/);
    expect([shop.crashes(), readings().map(({ kind }) => kind)]).toEqual([[], Array(35).fill('touch')]);
    [shop.onMove, shop.machine.dead] = [() => undefined, false];
    expect([(await run({}, '--resume')).code, readings().length]).toEqual([0, 37]);
  },
);

test('a probe that has never triggered is tried three times, unless the operator vouches for it', async () => {
  const island = { ...swell, height: (x, y) => (x > 60 && y < 40 ? 0 : NaN) };
  const { run, readings } = await bench('grbl', { part: island }, { stop: { maxTouches: 12 } });
  expectRefusal(
    await run(),
    1,
    /3 touches found nothing, and the probe has never been seen to trigger.*--probe-tested/,
  );
  expect(readings()).toEqual([]);
  await run({}, '--probe-tested');
  expect(new Set(readings().map(({ kind }) => kind))).toEqual(new Set(['touch', 'miss']));
});

test.each(sampleOf(PROTOCOLS, 'grbl', 'ipp'))(
  'on %s, a dome above safeZ is met under guard, and a resume does not meet it again',
  async (protocol) => {
    const part = formulaPart((x, y) => 25 * gaussian(x - 0.5, y - 0.5, 0.25));
    const low = { region: { ...REGION, z: [-3, 15] }, probe: { safeZ: 18 }, stop: { maxTouches: 20 } };
    const { shop, run, readings } = await bench(protocol, { part }, low);
    expectRefusal(await run(), 1, /met something at .*region.z.*probe.safeZ.*Once the config is changed/);
    const [moves, before] = [shop.moves.length, readings()];
    expectRefusal(await run({}, '--resume'), 1, /would meet it again.*probe.safeZ/);
    expect(shop.moves).toHaveLength(moves);
    expect((await run({ region: { ...REGION, z: [-3, 27] }, probe: { safeZ: 30 } }, '--resume')).code).toBe(0);
    expect([shop.crashes(), readings().slice(0, before.length), readings().length]).toEqual([[], before, 20]);
  },
);

test('a contact above the region names region.z, and is no reading', async () => {
  const { run, readings } = await bench('grbl', { part: formulaPart(() => 17) }, { region: SHALLOW });
  expectRefusal(await run(), 1, /met something at \(0, 0, 18.*top of region.z from 4.*probe.keepOut/);
  expect(readings()).toEqual([]);
});

test('with an obstacleWidth of 0, a thin post is never met at a rapid', async () => {
  const part = withBlock(swell, { x: [47, 53], y: [47, 53], top: 40 });
  const { shop, run } = await bench(
    'grbl',
    { part, start: [0, 0, 50] },
    { probe: { obstacleWidth: 0 }, stop: { maxTouches: 99 } },
  );
  expectRefusal(await run(), 1, /met something/);
  expect(shop.crashes()).toEqual([]);
});

test('a controller that restarts on opening is refused, and --at puts it right with nothing written', async () => {
  const options = { zeroOnOpen: true, offset: [-20, -20, -10], start: [10, 20, 32] };
  const { shop, run, config, readings } = await bench('grbl', options);
  const checked = await surfloop('check', config());
  expectRefusal(checked, 1, /--at X,Y,Z/);
  expectRefusal(await run(), 1, /--at X,Y,Z/);
  expect([checked.stdout.includes('Ready'), shop.moves]).toEqual([false, []]);
  expect((await surfloop('check', config(), '--at', '10,20,32')).stdout).toMatch(/x 10, y 20, z 32[^]*Ready to run/);
  expect((await run({}, '--at', '10,20,32')).code).toBe(0);
  expect(Math.max(...readings().map((touch) => offSurface(shop.part, touch)))).toBeLessThan(0.015);
  expect([shop.crashes(), shop.lines.filter((line) => /G10|G92|\$\d+=/.test(line))]).toEqual([[], []]);
});

test('a work zero that is 35 too low is met under guard on the way down to safeZ', async () => {
  const { shop, run } = await bench('grbl', { part: formulaPart(() => 35), start: [0, 0, 45] });
  expectRefusal(await run(), 1, /met something/);
  expect(shop.crashes()).toEqual([]);
});

test.each(sweep([0.2], [0.05, 0.12]))(
  'a machine that reacts in %f s stops within the overtravel from its first touch',
  async (reaction) => {
    const { shop, run } = await bench('grbl', {
      reaction,
      acceleration: 100,
      set: { 110: '2000', 111: '2000', 112: '2000' },
    });
    expect((await run()).code).toBe(0);
    const pushes = shop.moves.flatMap(({ trigger, to }) => (trigger ? trigger[2] - to[2] : []));
    expect(Math.max(...pushes)).toBeCloseTo(0.8, 1);
  },
);

test.each([
  ['stated', { stylusLength: 20, bodyRadius: 10, shaftRadius: 1 }, [0, 40]],
  ['left at the defaults', {}, undefined],
])("the probe's body keeps clear of a tall clamp, with its size %s", async (_, stylus, z) => {
  const clamp = { x: [30, 45], y: [-5, 40] };
  const options = {
    part: withBlock(swell, { ...clamp, top: 40 }),
    start: [0, 0, 50],
    stylusLength: 30,
    bodyRadius: 16,
    ...stylus,
  };
  const probe = { ...stylus, safeZ: 45, keepOut: [{ ...clamp, z }] };
  const { shop, run, folder } = await bench('grbl', options, { region: SHALLOW, probe, stop: { maxTouches: 30 } });
  expect([(await run()).code, shop.crashes()]).toEqual([0, []]);
  expect(folder.json('out/report.json')).toMatchObject({
    misses: 0,
    offPart: 0,
    keptOut: expect.closeTo(z ? 0.17 : 0.25, 1),
  });
});

test('a changed work offset that the known points cannot show is refused before any move', async () => {
  const extruded = formulaPart((_, y) => 3 * Math.sin(5 * y));
  const { shop, run, readings } = await bench('grbl', { part: extruded }, { stop: { maxTouches: 24 } });
  await run();
  expect(readings()[0]).toMatchObject({
    offset: [0, 0, 0],
    approach: { direction: [0, 0, -1], feed: 60 },
    time: expect.stringMatching(/^20.*Z$/),
  });
  const more = { stop: { maxTouches: 26 } };
  const moves = shop.moves.length;
  shop.emulator.state.systems[0] = [25, 0, 0];
  expectRefusal(await run(more, '--resume'), 1, /work offset was \(0, 0, 0\) and is \(25, 0, 0\).*along x.*--at/);
  expect(shop.moves).toHaveLength(moves);
  const resumed = await run(more, '--resume', '--at', shop.machine.position.join());
  expect([resumed.code, resumed.stderr]).toEqual([
    0,
    expect.stringMatching(/could not show a shift of the part along x/),
  ]);
});

test('a frame that slips in mid-run is never claimed, even on resuming or refitting', async () => {
  const stop = { tolerance: 0.3, maxGap: 45, maxTouches: 150 };
  const { shop, run, readings, folder } = await bench(
    'grbl',
    { part: formulaPart(() => 0) },
    { region: SHALLOW, stop },
  );
  shop.onMove = () => readings().length === 14 && (shop.machine.part = formulaPart(() => 0.35));
  expectRefusal(await run(), 1, /the part or the frame has moved/);
  expect([(await run({}, '--resume')).code, (await run({}, '--refit')).code]).toEqual([1, 3]);
  expect(folder.json('out/report.json').toleranceMet).toBe(false);
});

test('with no tipRadius, check, the question and the report all warn', async () => {
  const { config, folder } = await bench('grbl', {}, { probe: { tipRadius: undefined } });
  const warning = /probe.tipRadius is not stated/;
  expect(await surfloop('check', config())).toMatchObject({ code: 0, stdout: expect.stringMatching(warning) });
  const asked = start(['run', config(), '--out', folder.path('out')]);
  asked.child.stdin.write('y\n');
  const { code, stdout, stderr } = await asked.done;
  expect(code).toBe(0);
  for (const text of [stdout, stderr, folder.text('out/report.json'), folder.text('out/report.html')])
    expect(text).toMatch(warning);
});

test('check is not ready with the wrong units, a region that is too large, or one beyond the soft limits', async () => {
  const { config, shop } = await bench('grbl', { offset: [-120, -130, -50] });
  expectRefusal(await surfloop('check', config({ units: 'in' })), 1, /needs 2540 mm of travel.*units: in/);
  const large = await surfloop('check', config({ region: { ...REGION, y: [0, 280] } }));
  expect([large.code, large.stdout]).toEqual([0, expect.stringMatching(/Not ready until[^]*280 mm of travel in y/)]);
  shop.emulator.state.settings.set('20', '1');
  expectRefusal(
    await surfloop('check', config({ region: { ...REGION, x: [0, 130] } })),
    1,
    /region.x takes the machine to x 130, and its soft limits allow -80 to 120/,
  );
  expect(logged(await surfloop('check', config()), 'warn')).toEqual([]);
});

test('on a terminal, nothing moves until the probe has been pressed by hand', async () => {
  const { shop, config, folder, readings } = await bench('grbl');
  const { child, output, done } = startOnTerminal(['run', config(), '--out', folder.path('out')]);
  await eventually(() => expect(output.stdout).toMatch(/Press the probe by hand/));
  child.stdin.write('y\n');
  await eventually(() => expect(output.stdout).toMatch(/has not triggered yet/));
  expect(shop.moves).toEqual([]);
  await eventually(() => {
    shop.machine.stuck = Date.now() % 800 < 400 && !output.stdout.includes('The probe works');
    expect(output.stdout).toMatch(/The probe works/);
  });
  await done;
  expect(readings()).toHaveLength(8);
});
