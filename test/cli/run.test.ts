import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readSurface, run } from '../../src/index.js';
import {
  eventually,
  expectRefusal,
  simulator,
  start,
  startOnTerminal,
  surfloop,
  tcpServer,
} from '../support/command.js';
import { scratch } from '../support/scratch.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { sweep } from '../support/sweep.js';

const region = { x: [0, 100], y: [0, 100], z: [-5, 30] };
const model = { net: '12x12' };
const probe = { driver: 'sim', sigma: 0.005 };
const lines = (port, more) => ({ region, model, scanner: { driver: 'lines', port, sigma: 0.1, ...more } });
const SHEET = Array.from({ length: 900 }, (_, k) => `${3 * (k % 30)} ${3 * Math.floor(k / 30)} 1\n`).join('');

function project(config, ...flags) {
  const folder = scratch();
  return { folder, args: ['run', folder.write('config.json', config), '--out', folder.path('out'), ...flags] };
}

async function finished(config, ...flags) {
  const { folder, args } = project(config, ...flags);
  return { folder, ...(await surfloop(...args)), report: () => folder.json('out/report.json') };
}

test('on a terminal there is a progress line, and messages are plain text', async () => {
  const folder = scratch();
  const out = folder.path('out');
  const scanner = { driver: 'sim', sigma: 0.05, points: 5000 };
  const config = { region, model: { net: '8x8' }, sim: { part: 'warp' }, scanner, probe, stop: { tolerance: 0.1 } };
  const { stdout } = await startOnTerminal(['run', folder.write('config.json', config), '--out', out]).done;
  expect(stdout).toMatch(/\rscanning {2}[\d,]+ points[^]*\rprobing {2}\d+ touches[^]*The tolerance is met/);
  expect((await startOnTerminal(['run', 'none.yaml', '--out', out]).done).stdout).toMatch(
    /^error: Cannot read none.yaml/,
  );
});

let direct;
test.each(sweep(['pty'], ['tcp://127.0.0.1:0', 'ws://127.0.0.1:0/scan']))(
  'a scan cut at random bytes and sent over %s gives the very surface of the in-process simulator',
  async (listen) => {
    const server = await simulator(
      'lines',
      '--part',
      'franke',
      '--listen',
      listen,
      '--points',
      2000,
      '--seed',
      7,
      '--shadow',
      '40,40,10',
      '--split',
      50,
      '--once',
    );
    const { code, folder, report } = await finished(lines(server.address));
    const scanner = { driver: 'sim', sigma: 0.1, points: 2000, shadows: [{ x: 40, y: 40, radius: 10 }] };
    direct ??= await run({ region, model, scanner, sim: { part: 'franke', seed: 7 } });
    expect(code).toBe(0);
    expect(report()).toMatchObject({ points: direct.report.points, dropped: 0, rejected: 0 });
    expect(readSurface(folder.path('out/surface.json')).surface.controls).toEqual(direct.estimate.surface.controls);
    expect((await server.done).code).toBe(0);
  },
);

describe.skipIf(!hasData)('real surfaces', () => {
  test.each(
    sweep(
      [
        [
          'linuxcnc_probe_log.txt',
          'mm',
          { x: [0, 180], y: [0, 280], z: [-1, 2] },
          0.02,
          { x: 90, y: 140, radius: 40 },
          0.004,
        ],
      ],
      [['volcano.csv', 'm', { x: [0, 860], y: [0, 600], z: [90, 200] }, 0.5, { x: 300, y: 330, radius: 80 }, 0.8]],
    ),
  )('a part made from %s is scanned and then touched', async (file, units, region, sigma, shadow, limit) => {
    const { code, report } = await finished({
      units,
      region,
      sim: { part: dataFile(`surfaces/${file}`) },
      scanner: { driver: 'sim', sigma, shadows: [shadow] },
      probe: { driver: 'sim', sigma: sigma / 10 },
      stop: { maxTouches: 30 },
    });
    expect([code, report().touches, report().misses]).toEqual([0, 30, 0]);
    expect(report().truth.rms).toBeLessThan(limit);
    expect(report().truth.within95).toBeGreaterThan(0.8);
  });

  test('the replay driver streams a file', async () => {
    const scanner = { driver: 'replay', file: dataFile('surfaces/linuxcnc_probe_log.txt'), sigma: 0.003 };
    const { code, report } = await finished({ region: { x: [0, 180], y: [0, 280], z: [-1, 2] }, scanner });
    expect([code, report().points, report().stopReason]).toEqual([0, 551, 'scan-complete']);
    expect(report().rms).toBeLessThan(0.004);
  });
});

test('a seed repeats a run, and another seed does not', async () => {
  const config = { region, probe, stop: { maxTouches: 5 } };
  const [a, b, c] = await Promise.all(
    [5, 5, 6].map(async (seed) => (await finished(config, '--seed', seed)).folder.text('out/surface.json')),
  );
  expect([a === b, a === c]).toEqual([true, false]);
});

test('a budget that runs out before the tolerance gives exit code 3, with results', async () => {
  const { code, report } = await finished({ region, probe, stop: { maxTouches: 5, tolerance: 0.05 } });
  expect([code, report().stopReason, report().toleranceMet]).toEqual([3, 'max-touches', false]);
});

test('Ctrl-C in a scan writes the results so far, with exit code 130', async () => {
  let sent;
  // A write far larger than the socket's buffers completes only once the reader has taken most of it.
  const { address } = await tcpServer((socket) => socket.write(SHEET.repeat(2000), () => (sent = true)));
  const { args, folder } = project(lines(address, { idle: 100 }));
  const { child, done } = start(args);
  await eventually(() => expect(sent).toBe(true));
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  expect(folder.json('out/report.json').stopReason).toBe('interrupted');
  expect(readSurface(folder.path('out/surface.json')).surface.point(0.5, 0.5)[2]).toBeCloseTo(1, 3);
});

test('a link that is reset gives exit code 1, with the results so far', async () => {
  const { address } = await tcpServer((socket) => socket.write(SHEET.repeat(2000), () => socket.resetAndDestroy()));
  const result = await finished(lines(address));
  expectRefusal(result, 1, /scanner: lost the link/);
  expect(result.report().stopReason).toBe('failed');
});

test('a folder that holds a run is kept unless --force is given', async () => {
  const { folder } = await finished({ region, probe, stop: { maxTouches: 5 } });
  const again = ['run', folder.path('config.json'), '--out', folder.path('out'), '--seed', 2];
  const before = folder.text('out/surface.json');
  expectRefusal(await surfloop(...again), 2, /already holds a run.*--force/);
  expect(folder.text('out/surface.json')).toBe(before);
  expect((await surfloop(...again, '--force')).code).toBe(0);
  expect(folder.text('out/surface.json')).not.toBe(before);
});

test.each([
  ['a bad config', { region, probe, stop: { maxTouch: 3 } }, /config.json: stop has no key "maxTouch"/],
  ['a bad port', lines('localhost:9000'), /scanner.port must be/],
  ['an unknown part', { region, probe, sim: { part: 'frank' }, stop: { maxTouches: 9 } }, /frank is no file.*franke/],
  [
    'a missing replay file',
    { region, scanner: { driver: 'replay', file: 'none.ply', sigma: 1 } },
    /Cannot read .*none.ply/,
  ],
])('%s gives one message and exit code 2', async (_, config, message) => {
  expectRefusal(await finished(config), 2, message);
});

test.each(['tcp', 'ws'])('a refused %s connection gives one message and exit code 1', async (scheme) => {
  const { server, address } = await tcpServer(() => undefined);
  await once(server.close(), 'close');
  expectRefusal(await finished(lines(address.replace('tcp', scheme))), 1, /scanner: cannot connect to .*refused/);
});

test('a silent device gives one message and exit code 1, and no surface', async () => {
  const result = await finished(lines((await tcpServer(() => undefined)).address, { timeout: 0.5 }));
  expectRefusal(result, 1, /scanner: .* sent no point in 0.5 s/);
  expect(existsSync(result.folder.path('out/surface.json'))).toBe(false);
});

test('a scan along one line gives one message and no surface', async () => {
  const { address } = await tcpServer((socket) => socket.end(SHEET.split('\n').slice(0, 30).join('\n')));
  expectRefusal(await finished(lines(address)), 2, /collinear/);
});
