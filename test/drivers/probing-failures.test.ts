// The ways in which other probing tools have failed their users.
import { describe, expect, test } from 'vitest';
import { formulaPart } from '../../sim/analytic-parts.js';
import { run } from '../../src/index.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { offSurface, PROTOCOLS, REGION, SAFE_Z, unsafeMoves, workshop } from '../support/workshop.js';

async function session(protocol, options = {}, prepare = () => undefined, probe, more) {
  const faults = [...(options.faults ?? [])];
  const shop = await openWorkshop(protocol, { ...options, faults });
  await prepare(shop);
  const [config, journal] = [shop.config(probe, more), scratch().path('journal.jsonl')];
  // Strikes the n-th probing move of the sixth touch.
  const beforeTouch = () => {
    const { kind, n } = options.inSixthTouch ?? {};
    if (kind && faults.length === 0 && readingsIn(journal).length === 5)
      faults.push({ kind, at: shop.emulator.probings + n });
  };
  const outcome = await run(config, { journal, beforeTouch, probeTested: options.probeTested });
  const touches = () => readingsIn(journal).filter(({ kind }) => kind === 'touch');
  return { ...outcome, shop, config, touches, resume: (flags) => run(config, { journal, resume: true, ...flags }) };
}

function expectTrueAndSafe({ shop, config, touches }, count = 8) {
  expect(unsafeMoves(shop.moves, config)).toEqual([]);
  expect(touches()).toHaveLength(count);
  expect(Math.max(0, ...touches().map((touch) => offSurface(shop.part, touch)))).toBeLessThan(0.015);
}

/** Changes what the controller sends. */
const rewriting = (edit) => (shop) => {
  shop.wrap = (link) => ({
    ...link,
    write: (data) => link.write(Buffer.from(edit(data.toString('latin1')), 'latin1')),
  });
};

test('1: a result in machine coordinates is brought into work coordinates, G92 and tool length included', async () => {
  const split = ({ emulator: { state } }) => {
    [state.modes.system, state.g92, state.toolLength] = [56, [1, 2, 3], 4];
    [state.systems[0], state.systems[2]] = [
      [9, 9, 9],
      [-121, -132, -57],
    ];
  };
  expectTrueAndSafe(await session('grbl', { offset: [-120, -130, -50] }, split));
});

test('2: reports in inches are read as inches', async () => {
  expectTrueAndSafe(await session('grbl', { offset: [-120, -130, -50], set: { 13: '1', 10: '2' } }));
});

test.each(['grbl', 'marlin'])('3: inch and relative modes left on %s change no move', async (protocol) => {
  const leaveModes = ({ emulator }) =>
    Object.assign(emulator.state?.modes ?? emulator.modes, { inches: true, scale: 25.4, relative: true });
  expectTrueAndSafe(await session(protocol, {}, leaveModes));
});

test.each([4, 6])('4: a controller with %i axes gives true heights', async (axes) => {
  expectTrueAndSafe(await session('grbl', { axes, dialect: 'grblhal' }));
});

describe.each(PROTOCOLS)('on %s', (protocol) => {
  test('5: a run that finds no height fails, and soon', async () => {
    const { report, estimate, error } = await session(
      protocol,
      { part: formulaPart(() => -20), probeTested: true },
      undefined,
      {},
      { stop: { tolerance: 0.1 } },
    );
    expect([report.stopReason, report.touches, estimate]).toEqual(['failed', 25, undefined]);
    expect(error.message).toMatch(/25 of 25 touches found nothing/);
  });

  test('7: no move goes to X0 Y0, or anywhere else outside the region and into a keep-out box', async () => {
    const region = { ...REGION, x: [30, 70], y: [40, 80] };
    const keepOut = [{ x: [25, 40], y: [35, 50] }];
    const ran = await session(
      protocol,
      { start: [50, 60, 35] },
      undefined,
      { keepOut },
      { region, stop: { maxTouches: 12 } },
    );
    expectTrueAndSafe(ran, 12);
    expect(ran.shop.moves.filter(({ to: [x, y] }) => x < 29.99 || y < 39.99)).toEqual([]);
    expect(ran.report.keptOut).toBeCloseTo((11.5 / 40) ** 2, 1);
  });

  test('8: no rapid goes below safeZ on a part that stands far above Z zero', async () => {
    const ran = await session(protocol, { part: formulaPart(() => 24) });
    expectTrueAndSafe(ran);
    expect(
      ran.shop.moves.filter(({ guarded, from, to }) => !guarded && to[2] < Math.min(from[2], SAFE_Z) - 0.01),
    ).toEqual([]);
  });

  test('9: a probe that starts on the part lifts before it moves sideways', async () => {
    const ran = await session(protocol, { part: formulaPart(() => 3), start: [50, 50, 3.95] });
    expectTrueAndSafe(ran);
    expect(ran.shop.moves.find(({ to }) => Math.abs(to[0] - 50) > 0.1).from.map(Math.round)).toEqual([50, 50, SAFE_Z]);
  });

  test('10: a failed touch costs none of those before it', async () => {
    const ran = await session(protocol, { inSixthTouch: { kind: 'disconnect', n: 1 } });
    const before = ran.touches();
    expect([ran.report.stopReason, before.length, ran.estimate !== undefined]).toEqual(['failed', 5, true]);
    expect((await ran.resume()).report).toMatchObject({ stopReason: 'max-touches', touches: 8, rechecks: 5 });
    expect(ran.touches().slice(0, 5)).toEqual(before);
    expectTrueAndSafe(ran);
  });

  test('12: no offset or setting is written', async () => {
    const { shop } = await session(protocol, { offset: [-120, -130, -50] });
    expect(shop.lines.length).toBeGreaterThan(50);
    expect(
      shop.lines.filter((line) =>
        /G10|G92|set (home|machine|estop)|G43|G49|G28|\$\d+=|\$[HX]|M(92|206|420 S|500|999)|Home\(|SetCsy|SetCoord/.test(
          line,
        ),
      ),
    ).toEqual([]);
    const { properties } = (await workshop(protocol).then((fresh) => (fresh.close(), fresh))).emulator;
    expect(shop.emulator.properties).toEqual(properties);
  });

  test.each([1, 2, 3])(
    '14: a work offset that changes at probing move %i of a touch stops the run and spoils no point',
    async (n) => {
      const ran = await session(protocol, { inSixthTouch: { kind: 'offset', n } });
      expect(ran.error.message).toMatch(/work offset/);
      expect(ran.shop.crashes()).toEqual([]);
      expect(ran.touches().map((touch) => offSurface(ran.shop.part, touch) < 0.015)).toEqual(Array(5).fill(true));
    },
  );
});

// Each waits for as long as its move may take, so they wait side by side.
test('15: a machine that falls silent ends the run with a reason', async () => {
  const options = { part: formulaPart(() => 25), faults: [{ kind: 'silence', at: 4 }] };
  const silenced = (protocol) =>
    session(protocol, options, undefined, { timeout: 1 }, { region: { ...REGION, z: [24, 26] } });
  for (const { error } of await Promise.all(PROTOCOLS.map(silenced)))
    expect(error.message).toMatch(/^probe: .* did not answer .*Check the/);
});

test('6: every probing move states its feed, and a refused one ends the run there', async () => {
  const dropFeed = ({ emulator }) => {
    const line = emulator.line.bind(emulator);
    emulator.line = (text, ending) => line(text.replace(/ F[\d.]+/, ''), ending);
  };
  const { error, shop } = await session('grbl', {}, dropFeed);
  expect(error.message).toMatch(/G38.3 Z.* F\d.*error:22, the feed is missing/);
  expect(shop.moves).toHaveLength(1);
});

test('6: a Marlin without G38 ends the run at its first touch', async () => {
  const { error, shop } = await session('marlin', { dialect: 'no-g38' });
  expect([error.message, shop.moves.length]).toEqual([expect.stringMatching(/G38_PROBE_TARGET/), 1]);
});

test('11: a contact a little beside the commanded place is taken where it was reported', async () => {
  const nudge = (text) => text.replace(/(?<=PRB:)-?[\d.]+/g, (x) => (Number(x) + 0.01).toFixed(3));
  const ran = await session('grbl', {}, rewriting(nudge), {}, { plan: { strategy: 'grid' }, stop: { maxTouches: 9 } });
  expectTrueAndSafe(ran, 9);
  expect(ran.touches()[0].centre[0]).toBeCloseTo(0.01, 6);
});

test('13: every line with an axis word names its kind of motion, its units and its distance mode', async () => {
  const { lines } = (await session('grbl')).shop;
  const motions = lines.filter((line) => /[XYZ]-?\d/.test(line));
  expect(motions.length).toBeGreaterThan(30);
  expect(motions.filter((line) => !/^G21 G90 G94 (G53 G0|G38\.3) /.test(line))).toEqual([]);
});

test('a damaged digit in a pushed result does not become a touch', async () => {
  const damage = (text) =>
    text.startsWith('[PRB') ? text.replace(/\d(?=\d\d:1)/, (digit) => (Number(digit) + 1) % 10) : text;
  expectTrueAndSafe(await session('grbl', {}, rewriting(damage)));
});
