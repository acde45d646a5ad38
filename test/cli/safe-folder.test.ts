import { once } from 'node:events';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, expectRefusal, start, surfloop, tcpServer } from '../support/command.js';
import { openWorkshop } from '../support/emulators.js';
import { readingsIn } from '../support/journal-file.js';
import { scratch } from '../support/scratch.js';
import { REGION } from '../support/workshop.js';

const scanner = { driver: 'sim', sigma: 0.02, points: 2000 };

function project(base) {
  const folder = scratch();
  const args = (changes, ...flags) => [
    'run',
    folder.write('config.json', { ...base, ...changes }),
    '--out',
    folder.path('out'),
    '--yes',
    ...flags,
  ];
  const files = (name = 'out') =>
    Object.fromEntries(
      readdirSync(folder.path(name), { recursive: true }).map((file) => {
        const path = folder.path(`${name}/${file}`);
        return [file, statSync(path).isFile() && readFileSync(path, 'latin1')];
      }),
    );
  return { folder, args, files, run: (...more) => surfloop(...args(...more)) };
}

async function closedPort() {
  const { server, address } = await tcpServer(() => undefined);
  await once(server.close(), 'close');
  return address;
}

test('a start that fails leaves every file as it was, with --resume and with --force', async () => {
  const shop = await openWorkshop('grbl');
  const config = shop.config({}, { scanner });
  const { run, files } = project(config);
  expect((await run({})).code).toBe(0);
  const before = files();
  const port = await closedPort();
  const stop = { maxTouches: 12 };
  for (const flag of ['--resume', '--force']) {
    expectRefusal(await run({ stop, probe: { ...config.probe, port } }, flag), 1, /cannot connect/);
    expect(files(), flag).toEqual(before);
  }
  expectRefusal(await run({ scanner: { driver: 'lines', port, sigma: 0.02 } }, '--force'), 1, /cannot connect/);
  shop.emulator.alarm = 'locked';
  expectRefusal(await run({ stop }, '--resume'), 1, /locked by an alarm/);
  expectRefusal(await run({ scanner: undefined }, '--force'), 1, /locked by an alarm/);
  expect(files()).toEqual(before);
});

test('a resume that cannot connect, in a folder with no results, writes them with the scan', async () => {
  const config = (await openWorkshop('grbl')).config({}, { scanner });
  const { run, folder } = project(config);
  await run({});
  const { points, bound95 } = folder.json('out/report.json');
  for (const name of ['surface.json', 'surface.step', 'grid.csv', 'report.json', 'faces/1.json'])
    rmSync(folder.path(`out/${name}`));
  await run({ probe: { ...config.probe, port: await closedPort() } }, '--resume');
  expect(folder.json('out/report.json')).toMatchObject({ points, bound95: expect.closeTo(bound95, 2) });
  rmSync(folder.path('out/scan.voxels'));
  expectRefusal(await run({}, '--refit'), 2, /has saved no scan/);
});

test('a forced run keeps the earlier one until it has ended well', async () => {
  const faults = [];
  const shop = await openWorkshop('grbl', { faults });
  const { run, files } = project(shop.config());
  await run({});
  const before = files();
  faults.push({ kind: 'disconnect', at: shop.emulator.probings + 8 });
  expect((await run({}, '--force')).code).toBe(1);
  expect(files('out/replaced-1')).toEqual(before);
  expect((await run({}, '--resume')).code).toBe(0);
  expect(Object.keys(files()).sort()).toEqual(Object.keys(before).sort());
});

test('a folder in use is refused to every command, and is free again once its run is killed', async () => {
  const shop = await openWorkshop('grbl');
  const { args, run, folder } = project(shop.config());
  const readings = () => readingsIn(folder.path('out/journal.jsonl'));
  shop.onLine = () => readings().length === 4 && (shop.machine.settings.speed = 0.001);
  const first = start(args({}));
  await eventually(() => expect(shop.machine.settings.speed).toBe(0.001));
  const message = new RegExp(`in use by another surfloop, process ${first.child.pid}`);
  for (const flag of ['--force', '--resume']) expectRefusal(await run({}, flag), 2, message);
  expectRefusal(await surfloop('compare', '--part', 'warp', '--out', folder.path('out'), '--force'), 2, message);
  first.child.kill('SIGKILL');
  await first.done;
  expect([(await run({}, '--refit')).code, readings().length]).toEqual([0, 4]);
});

test('a replayed file is known by its content, and a changed transform is refused', async () => {
  const { run, folder } = project({ region: REGION, model: { net: '8x8' } });
  const rows = (from, count = 400) =>
    Array.from({ length: count }, (_, k) => `${from + 2 * (k % 20)} ${5 * Math.floor(k / 20)} 1\n`).join('');
  for (const side of ['left', 'right']) mkdirSync(folder.path(side));
  const [left, right] = [folder.write('left/scan.xyz', rows(10)), folder.write('right/scan.xyz', rows(50))];
  const replay = (file, more) => ({ scanner: { driver: 'replay', file, sigma: 0.01, ...more } });
  const pointsAfter = async (file) => (await run(replay(file), '--resume'), folder.json('out/report.json').points);
  await run(replay(left));
  expect(await pointsAfter(right)).toBe(800);
  expect(await pointsAfter(folder.write('copy.xyz', rows(10)))).toBe(800);
  appendFileSync(right, rows(51, 20));
  expect(await pointsAfter(right)).toBe(820);
  expectRefusal(
    await run(replay(left, { transform: { translate: [0, 0, 1] } }), '--resume'),
    2,
    /saved scan was placed by.*transform/,
  );
});
