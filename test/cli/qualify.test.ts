import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { formulaPart } from '../../sim/analytic-parts.js';
import { referenceSphere } from '../../sim/reference-sphere.js';
import { fitSphere, qualify, run } from '../../src/index.js';
import { expectRefusal, simulator, start, surfloop } from '../support/command.js';
import { openWorkshop } from '../support/emulators.js';
import { scratch } from '../support/scratch.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { sweep } from '../support/sweep.js';
import { errorsOn, machineFor, regionOf } from '../support/trial.js';
import { REGION } from '../support/workshop.js';

const BALL = referenceSphere([50, 50, 10], 25);
/** It is 2 mm from there. */
const STATED = { centre: [51.2, 48.8, 11.06], diameter: 25 };
const ON_SPHERE = ['--sphere', STATED.centre.join(), '--diameter', 25];
const custom = (more) => ({
  region: REGION,
  probe: { driver: 'custom', sigma: 0.005, tipRadius: 1, safeZ: 30, ...more },
  stop: { maxTouches: 8 },
});
const machine = (part, more) => machineFor(part, 1, { tipRadius: 1, start: [0, 0, 30], ...more });

test.skipIf(!hasData).each(['sph11', 'sph20'])("the sphere fit agrees with NIST's on %s", (name) => {
  const numbers = (file) =>
    readFileSync(dataFile(`sphere-fits/${file}`), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/\s+/).map(Number));
  const { centre, radius } = fitSphere(numbers(`${name}.ds`).slice(1));
  expect([...centre, 2 * radius]).toEqual(numbers(`${name}.fit`).map(([value]) => expect.closeTo(value, 10)));
});

test('points in one plane fix no sphere', () => {
  const ring = [0, 1, 2, 3, 4].map((k) => [Math.cos(k), Math.sin(k), 7]);
  expect(() => fitSphere(ring)).toThrow(/one plane/);
});

test('the command measures a wrong radius through a socket, and prints lines that a config takes', async () => {
  const flaws = ['--tip-radius', 1, '--radius-error', 0.02, '--acceleration', 200];
  const { address, output } = await simulator(
    'grbl',
    '--part',
    'sphere:50,50,10,25',
    '--listen',
    'tcp://127.0.0.1:0',
    ...flaws,
  );
  const settings = custom({ driver: 'grbl', port: address });
  const path = scratch().write('c.json', JSON.stringify(settings));
  expectRefusal(await surfloop('qualify', path, '--sphere', '1,2,3'), 2, /go together/);
  const asking = start(['qualify', path, ...ON_SPHERE]);
  asking.child.stdin.end();
  const unasked = await asking.done;
  expect([unasked.code, unasked.stderr]).toEqual([2, expect.stringContaining('Pass --yes')]);

  const { code, stdout } = await surfloop('qualify', path, ...ON_SPHERE, '--yes');
  const { probe } = parse(stdout);
  expect([code, probe.radiusTerms, output.stderr.includes('CRASH')]).toEqual([0, [], false]);
  expect(Math.abs(probe.tipRadius - 1.02)).toBeLessThan(0.003);
  const merged = scratch().write('c.json', JSON.stringify({ ...settings, probe: { ...settings.probe, ...probe } }));
  const json = await surfloop('qualify', merged, '--yes', '--json');
  expect(JSON.parse(json.stdout)).toMatchObject({
    tipRadius: probe.tipRadius,
    sigma: expect.closeTo(0.005, 2.4),
    touches: 30,
  });
});

test.each(sweep(['ipp'], ['marlin', 'linuxcnc']))('%s finds the sphere with no crash', async (protocol) => {
  const shop = await openWorkshop(protocol, { part: BALL, shaftRadius: 0.7, flaws: { radiusError: -0.02 } });
  const { tipRadius, radiusTerms } = await qualify(shop.config(), { sphere: STATED });
  expect([tipRadius, shop.crashes()]).toEqual([expect.closeTo(0.98, 2.2), []]);
  // A run goes by the radius that an I++ server tells.
  expect(radiusTerms.filter(({ power }) => power === 0).map(({ size }) => size)).toEqual(
    protocol === 'ipp' ? [expect.closeTo(-0.02, 2.2)] : [],
  );
});

test('a run applies the lobing that was measured', async () => {
  const flaws = { lobing: 0.04, radiusError: 0.02 };
  const { sigma, tipRadius, radiusTerms, systematic, rejected } = await qualify(custom(), {
    sphere: STATED,
    probe: machine(BALL, { flaws, chipRate: 0.01 }),
  });
  expect([radiusTerms.map(({ lobes }) => lobes).sort(), rejected > 0]).toEqual([[0, 3], true]);
  const dome = formulaPart((x, y) => Math.sqrt(95 ** 2 - (100 * x - 50) ** 2 - (100 * y - 50) ** 2) - 75);
  const errorWith = async (keys) => {
    const { estimate } = await run(
      {
        ...custom(keys),
        region: regionOf(dome),
        stop: { maxTouches: 36 },
        plan: { strategy: 'grid' },
        model: { faces: 'one' },
      },
      { probe: machine(dome, { flaws }) },
    );
    return errorsOn(dome, (u, v) => estimate.surface.point(u, v)).rms;
  };
  expect(await errorWith({ sigma, tipRadius, radiusTerms, systematic })).toBeLessThan(0.006);
  expect(await errorWith({ tipRadius: 1.02 })).toBeGreaterThan(0.012);
});

test('a set-up that is wrong is refused with its cause, and nothing crashes', async () => {
  const attempt = async (settings, sphere, part = BALL) => {
    const probe = machine(part);
    const error = await qualify(settings, { sphere, probe }).catch((thrown) => thrown);
    expect(probe.moves.filter(({ crash }) => crash)).toEqual([]);
    return [error.message, probe.moves.length > 0];
  };
  const before = (text) => [expect.stringMatching(text), false];
  const after = (text) => [expect.stringMatching(text), true];
  expect(await attempt(custom(), { centre: [50, 50, 20], diameter: 25 })).toEqual(before(/safeZ is 30/));
  expect(await attempt(custom({ keepOut: [{ x: [40, 60], y: [40, 60] }] }), STATED)).toEqual(before(/keepOut/));
  expect(await attempt(custom({ shaftRadius: 4 }), STATED)).toEqual(before(/shaft/));
  expect(await attempt(custom(), { ...STATED, diameter: 3 })).toEqual(before(/at least 8 mm/));
  expect(await attempt(custom(), { ...STATED, centre: [80, 50, 10] })).toEqual(after(/found nothing on the sphere/));
  expect(await attempt(custom(), { centre: [50, 50, 12.5], diameter: 20 })).toEqual(after(/no sphere of diameter 20/));
  expect(
    await attempt(
      custom(),
      STATED,
      formulaPart(() => 22.5),
    ),
  ).toEqual(after(/no sphere/));
});

test('an operator who declines, or interrupts, gets no result', async () => {
  const probe = machine(BALL);
  expect([await qualify(custom(), { probe, confirm: () => false }), probe.moves]).toEqual([undefined, []]);
  const stop = new AbortController();
  const onProgress = (touches) => touches === 3 && stop.abort();
  expect(await qualify(custom(), { probe, signal: stop.signal, onProgress })).toBeUndefined();
});
