import { Subject } from 'rxjs';
import { expect, test } from 'vitest';
import { discView } from '../../sim/disc-view.js';
import { serveLines } from '../../sim/lines-emulator.js';
import { parseConfig } from '../../src/config/config.js';
import { run } from '../../src/index.js';
import { LiveStage } from '../../src/view/live/live-stage.js';
import { surfloop, tcpServer } from '../support/command.js';
import { rosbridgeOver, serving } from '../support/emulators.js';
import { scratch } from '../support/scratch.js';
import { webSocketServer } from '../support/web-socket-server.js';
import { sweepTest } from '../support/sweep.js';

const part = {
  bounds: { x: [0, 100], y: [0, 80], z: [0, 12] },
  height: (x, y) => 4 + 0.04 * x + 1.5 * Math.sin(y / 20),
};
const SCAN = { seed: 1, sigma: 0.03, points: 2000, order: 'sweep', shadows: [], view: 50 };
const config = (scanner) => ({
  region: part.bounds,
  model: { net: '10x10' },
  stop: { tolerance: 0.1 },
  scanner: { sigma: SCAN.sigma, feedback: true, ...scanner },
});

function expectFinished({ report, estimate }) {
  expect(report).toMatchObject({ stopReason: 'tolerance', dropped: 0 });
  expect(report.views).toBeLessThanOrEqual(14);
  for (const [u, v] of [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
    [0.5, 0.5],
  ]) {
    const [x, y, z] = estimate.surface.point(u, v);
    expect(Math.abs(z - part.height(x, y))).toBeLessThan(report.bound95);
  }
}

test('a lines scanner that sees a 50 mm disc finishes a 100 x 80 mm part, one request at a time', async () => {
  const heard = [];
  const port = await serving('tcp://127.0.0.1:0', (link) => {
    link.data$.subscribe({ next: (chunk) => heard.push(String(chunk)), error: () => undefined });
    return serveLines(link, part, SCAN);
  });
  const result = await run(config({ driver: 'lines', port }));
  expectFinished(result);
  expect(heard.at(0)).toMatch(/^next (49|50)\.\d{6} 40.000000 6.000000 0.000000 0.000000 1.000000\n$/);
  expect([heard.length, heard.at(-1)]).toEqual([result.report.views + 1, 'done\n']);
  for (const line of heard.slice(1, -1)) {
    const [x, y, z, i, j, k] = line.split(' ').slice(1).map(Number);
    expect(Math.abs(z - part.height(x, y))).toBeLessThan(2);
    expect([i / k, Math.hypot(i, j, k)]).toEqual([expect.closeTo(-0.04, 1), expect.closeTo(1, 5)]);
  }
});

sweepTest("so does a sensor on an arm behind rosbridge, whose work frame is not the region's", async () => {
  const shifted = { bounds: { ...part.bounds, x: [200, 300] }, height: (x, y) => part.height(x - 200, y) };
  const port = await rosbridgeOver(shifted, { ...SCAN, moving: true, shuffle: 20 });
  expectFinished(
    await run(config({ driver: 'rosbridge', port, frame: 'world', transform: { translate: [-200, 0, 0] } })),
  );
});

test('a view goes to ROS as a pose in the frame and units of the clouds, and the end goes out when the scan is ended', async () => {
  const [heard, endScan] = [[], new AbortController()];
  let onClose;
  const closed = new Promise((resolve) => (onClose = resolve));
  const port = await webSocketServer((socket) =>
    socket.on('close', onClose).on('message', (text) => {
      heard.push(JSON.parse(text));
      if (heard.at(-1).op === 'publish') endScan.abort();
    }),
  );
  const transform = { rotate: [90, 0, 0], translate: [10, 20, 30] };
  await run(config({ driver: 'rosbridge', port, frame: '/cell', transform }), { endScan: endScan.signal });
  await closed;
  const [x, y, z, w] = [-Math.SQRT1_2, 0, 0, Math.SQRT1_2].map((value) => expect.closeTo(value, 9));
  const position = { x: expect.closeTo(0.04, 3), y: expect.closeTo(-0.024, 9), z: expect.closeTo(-0.02, 9) };
  expect(heard.slice(3)).toMatchObject([
    { op: 'advertise', topic: '/surfloop/next_view', type: 'geometry_msgs/PoseStamped', latch: true },
    { op: 'advertise', topic: '/surfloop/done', type: 'std_msgs/Empty' },
    {
      op: 'publish',
      topic: '/surfloop/next_view',
      msg: { header: { frame_id: 'cell' }, pose: { position, orientation: { x, y, z, w } } },
    },
    { op: 'publish', topic: '/surfloop/done', msg: {} },
  ]);
});

test('a scanner that dies fails the run, so that the rest of the part does not pass for a hole', async () => {
  let asked = 0;
  const { address } = await tcpServer((socket) =>
    socket.on('data', () => {
      for (const profile of asked++ === 0 ? discView(part, SCAN, [50, 40], 0) : [])
        socket.write(profile.reduce((text, value, at) => text + value + (at % 3 === 2 ? '\n' : ' '), ''));
    }),
  );
  const { report } = await run(config({ driver: 'lines', port: address, idle: 0.1 }));
  expect(report).toMatchObject({ stopReason: 'failed', toleranceMet: false, views: 5 });
  expect(report.error).toMatch(/answered none of the last 4 requests, even where it had seen points.*scanner.idle/);
});

test('one that never answers fails too, and check asks it for nothing', async () => {
  const heard = [];
  const { address } = await tcpServer((socket) => socket.on('data', (chunk) => heard.push(String(chunk))));
  const silent = config({ driver: 'lines', port: address, timeout: 0.5 });
  const { code, stdout } = await surfloop('check', scratch().write('config.json', JSON.stringify(silent)));
  expect([code, stdout, heard]).toEqual([0, expect.stringContaining('not asked for a view'), []]);
  expect((await run(silent)).report.error).toMatch(/answered none of 3 requests.*scanner.timeout/);
});

test('the page shows each piece of advice with the bound so far, and a resumed scan that is done asks for nothing', async () => {
  const simulated = {
    region: { x: [0, 100], y: [0, 100], z: [-15, 15] },
    model: { net: '12x12' },
    stop: { tolerance: 0.3 },
    sim: { part: 'wave' },
    scanner: { driver: 'sim', sigma: 0.05, points: 2000, feedback: true, view: 90 },
  };
  const [stage, shown] = [
    new LiveStage('.', parseConfig(simulated), { stop: new AbortController(), endScan: new AbortController() }),
    new Map(),
  ];
  const onProgress = (progress) => {
    stage.hooks.onProgress(progress);
    if (progress.next) shown.set(progress.next, stage.scene().status);
  };
  const checkpoint = scratch().path('scan.voxels');
  const { report } = await run(simulated, { onProgress, checkpoint });
  expect([report.stopReason, shown.size]).toEqual(['tolerance', report.views]);
  const [next, status] = [...shown].at(-1);
  expect(status).toMatchObject({
    headline: expect.stringMatching(/^Scan at /),
    targets: [next.point],
    bound95: expect.any(Number),
  });
  expect((await run(simulated, { checkpoint, resume: true })).report).toMatchObject({
    stopReason: 'tolerance',
    views: 0,
  });
});

test("a program's own scanner is steered through its feedback, and must have one", async () => {
  const [points$, own] = [new Subject(), config({ driver: 'custom', pause: 0.01 })];
  let views = 0;
  const feedback = {
    next: ({ point }) => discView(part, SCAN, point, views++).forEach((profile) => points$.next(profile)),
    done: () => points$.complete(),
  };
  expectFinished(await run(own, { scanner: { points$, feedback } }));
  await expect(run(own, { scanner: { points$ } })).rejects.toThrow(/needs a scanner that has a feedback/);
  expect(() => parseConfig(config({ driver: 'custom', profile: { feed: [0, 1, 0] } }))).toThrow(
    /feedback or a profile/,
  );
});
