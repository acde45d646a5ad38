import { existsSync, readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { namedPart } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';
import { trueError } from '../../sim/true-error.js';
import { loadConfig, run } from '../../src/index.js';
import {
  eventually,
  expectRefusal,
  logged,
  MAIN,
  simulator,
  start,
  startOnTerminal,
  surfloop,
} from '../support/command.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { sweep } from '../support/sweep.js';
import { PROTOCOLS, unsafeMoves } from '../support/workshop.js';

async function setUp(protocol, options, more) {
  const shop = await openWorkshop(protocol, options);
  const folder = scratch();
  const config = folder.write('config.json', shop.config({}, more));
  const readings = () => readingsIn(folder.path('out/journal.jsonl'));
  return { shop, folder, config, readings, args: ['run', config, '--out', folder.path('out')] };
}

const idealRms = {};
const LINKS = [
  ['grbl', 'pty'],
  ['marlin', 'pty'],
  ['ipp', 'tcp://127.0.0.1:0'],
];
test.each(
  sweep(
    [['grbl', 'pty', 30]],
    LINKS.map((link) => [...link, 200]),
  ),
)(
  'over %s on %s, %i touches of a 2 mm ball digitize franke about as well as an ideal point',
  async (protocol, listen, maxTouches) => {
    const server = await simulator(protocol, '--part', 'franke', '--listen', listen, '--tip-radius', 2, '--once');
    const example = { ...loadConfig(`config/${protocol}.yaml`), stop: { maxTouches } };
    const folder = scratch();
    const config = folder.write('config.json', {
      ...example,
      probe: { ...example.probe, port: server.address, tipRadius: 2 },
    });
    const running = start(['run', config, '--out', folder.path('out'), '--yes']).done;
    idealRms[maxTouches] ??= (await run({ ...example, probe: { driver: 'sim', sigma: 0.005 } })).report.truth.rms;
    expect(await running).toMatchObject({ code: 0 });
    expect(await server.done).toMatchObject({ code: 0, stderr: expect.not.stringContaining('CRASH') });
    const samples = Float64Array.from(folder.text('out/grid.csv').trim().split(/[\n,]/).slice(4));
    // Where the last few touches fall sways one run's RMS. Over six seeds of 200 on Marlin the ratio was 1.10 with a standard
    // deviation of 0.10, so the limit is four of those away.
    expect(trueError(namedPart('franke'), samples).rms).toBeLessThan(1.5 * idealRms[maxTouches]);
  },
);

test.each(PROTOCOLS)('check reports on a %s machine and does not move it', async (protocol) => {
  const { shop, config } = await setUp(protocol, { start: [1, 2, 33] });
  const { code, stdout } = await surfloop('check', config);
  expect([code, stdout, shop.moves]).toEqual([0, expect.stringMatching(/x 1, y 2, z 33 mm[^]*Ready to run/), []]);
});

test('check names what is wrong with a machine, and leaves it so', async () => {
  const { shop, config } = await setUp('grbl', { set: { 22: '1' } });
  expectRefusal(await surfloop('check', config), 1, /probe: the machine is locked by an alarm/);
  expect(shop.emulator.alarm).toBe('locked');
});

test('a dry run lists its moves, connects to nothing, and leaves the folder free', async () => {
  const { shop, args, folder } = await setUp('grbl');
  const { code, stdout } = await surfloop(...args, '--dry-run');
  expect([code, shop.lines, readdirSync(folder.path('out'))]).toEqual([0, [], ['dry-run.csv']]);
  expect(stdout).toMatch(/for 8 touches[^]*bounds +x 0 to 100, y 0 to 100, z [-\d.]+ to 30 mm/);
  expect(folder.text('out/dry-run.csv')).toMatch(/^move,x,y,z,feed\n(rapid|probe),/);
  expect((await surfloop(...args, '--yes')).code).toBe(0);
});

test('a dry run gives no advice about its made-up part', async () => {
  const { args } = await setUp('grbl', {}, { stop: { tolerance: 0.02, maxTouches: 60 } });
  const { code, stderr } = await surfloop(...args, '--dry-run');
  expect([code, stderr]).toEqual([0, expect.not.stringContaining('this part needs')]);
});

test('without a terminal or --yes, nothing moves', async () => {
  const { shop, args } = await setUp('grbl');
  const { child, done } = start(args);
  child.stdin.end();
  expectRefusal(await done, 2, /Pass --yes/);
  expect(shop.moves).toEqual([]);
  expect((await surfloop(...args, '--yes')).code).toBe(0);
});

test.each([
  ['y\ny\n', 8],
  ['\n', 0],
  ['\x03', 0],
])('on a terminal, the answer %j leads to %i touches', async (answer, touches) => {
  const { shop, args, readings } = await setUp('grbl');
  const { child, output, done } = startOnTerminal(args);
  await eventually(() => expect(output.stdout).toMatch(/rapids +at z 30 mm[^]*Start\? \[y\/N\]/));
  expect(shop.moves).toEqual([]);
  child.stdin.write(answer);
  await done;
  expect([readings().length, shop.moves.length > 0]).toEqual([touches, touches > 0]);
});

test('Ctrl-C holds and resets GRBL without an alarm, and writes the results', async () => {
  const { shop, args, folder, readings } = await setUp('grbl');
  shop.onLine = () => readings().length === 5 && (shop.machine.settings.speed = 0.01);
  const { child, done } = start([...args, '--yes']);
  await eventually(() => expect([shop.machine.settings.speed, shop.machine.feed > 0]).toEqual([0.01, true]));
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  expect([shop.machine.feed, shop.emulator.alarm]).toEqual([0, undefined]);
  expect(folder.json('out/report.json')).toMatchObject({ stopReason: 'interrupted', touches: 5 });
  expectRefusal(await surfloop(...args, '--yes'), 2, /already holds a run.*--resume/);
});

test.each(
  sweep(
    [['grbl', 2, 12]],
    PROTOCOLS.map((protocol) => [protocol, 3, 60]),
  ),
)(
  'SIGKILL at random moments on %s loses no completed touch (%i kills in %i touches, seed 1)',
  async (protocol, kills, maxTouches) => {
    const { shop, args, folder, readings } = await setUp(protocol, {}, { stop: { maxTouches } });
    const random = new Random(1);
    let kept = [];
    for (let sitting = 0; sitting < kills; sitting++) {
      const { child, done } = start([...args, '--yes', ...(sitting > 0 ? ['--resume'] : [])]);
      // Counted in lines from the first new touch, so that the moment does not depend on this computer's speed.
      let lines = Math.floor(random.uniform(1, 2 * maxTouches));
      shop.onLine = () => readings().length > kept.length && --lines === 0 && child.kill('SIGKILL');
      expect((await done).code).toBeNull();
      await setTimeout(50);
      expect(readings().slice(0, kept.length)).toEqual(kept);
      kept = readings();
    }
    expect((await surfloop(...args, '--yes', '--resume')).code).toBe(0);
    expect([readings().slice(0, kept.length), folder.json('out/report.json').touches]).toEqual([kept, maxTouches]);
    expect(unsafeMoves(shop.moves, shop.config())).toEqual([]);
  },
);

test('a disk that fills up stops the machine with one error, and the run resumes', async () => {
  const { shop, args, folder, readings } = await setUp('grbl', {}, { stop: { maxTouches: 12 } });
  const result = await start(
    [...args, '--yes'],
    ['bash', '-c', 'ulimit -f 2; exec "$@"', 'bash', process.execPath, MAIN],
  ).done;
  expectRefusal(result, 1, /Cannot write .*journal.jsonl: .* no further move.*--resume/);
  expect([shop.moves.at(-1).guarded, readings().length > 3]).toEqual([true, true]);
  expect(readdirSync(folder.path('out'))).toEqual(['journal.jsonl']);
  const resumed = await surfloop(...args, '--yes', '--resume');
  expect([resumed.code, logged(resumed, 'warn'), readings().length]).toEqual([0, [], 12]);
});

test.skipIf(!existsSync('/dev/full'))('a disk that is full from the start lets nothing move', async () => {
  const { shop } = await setUp('grbl');
  await expect(run(shop.config(), { journal: '/dev/full' })).rejects.toThrow(/the disk is full/);
  expect(shop.lines).toEqual([]);
});

test('--resume in a folder without a journal is refused', async () => {
  expectRefusal(await surfloop(...(await setUp('grbl')).args, '--resume'), 2, /no run to resume/);
});
