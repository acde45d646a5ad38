import { from, lastValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { LinesScanner } from '../../drivers/lines/driver.js';
import { NoReturns, SKIM } from '../../drivers/no-returns.js';
import { placed, pose } from '../../drivers/placement.js';
import { RosbridgeScanner } from '../../drivers/rosbridge/driver.js';
import { connector } from '../../drivers/transport/open-link.js';
import { pointCloud2, asJson } from '../../sim/rosbridge/messages.js';
import { VoxelSummary } from '../../src/evidence/voxel-summary.js';
import { webSocketServer } from '../support/web-socket-server.js';

async function scan(Driver, frames, options = {}, placement = { scale: 1 }) {
  const port = await webSocketServer((socket) => {
    for (const frame of frames) socket.send(frame);
    socket.close();
  });
  const settings = { port, timeout: 30, idle: 30, topic: '/cloud', ...options };
  const scanner = placed(new Driver(connector(settings), settings, { info() {}, warn() {} }), placement);
  const batches = await lastValueFrom(scanner.points$.pipe(toArray()));
  return [batches.flatMap((batch) => [...batch]), scanner.noReturns];
}

test('markers in text are counted, before a transform can disguise them', async () => {
  const frames = ['0 0 0\n1 2 3\n4 5 nan\n', '0.000 -0 0\n4 5 -99999.9999\n-inf 0 0\n0 0 1\n1 1 3.4e38\n'];
  const placement = { scale: 1, transform: pose([0, 0, 0], [10, 0, 0]) };
  expect(await scan(LinesScanner, frames, {}, placement)).toEqual([[11, 2, 3, 10, 0, 1], 6]);
});

test('one point at the origin is real, unless the sensor moves', async () => {
  expect(await scan(LinesScanner, ['0 0 0\n1 2 3\n'])).toEqual([[1, 2, 3, 0, 0, 0], 0]);
  const swept = { scale: 1, profile: { feed: [0, 1, 0] } };
  expect(await scan(LinesScanner, ['0 0\n\n1 3\n'], { profiles: true }, swept)).toEqual([[1, 1, 3], 1]);
});

test("a sensor's own marker is known in floats too", async () => {
  const frame = Float32Array.of(1, 2, -32.768, 1, 2, -33, NaN, 0, 0);
  expect(await scan(LinesScanner, [frame], { format: 'float32', noReturn: [-32.768] })).toEqual([[1, 2, -33], 2]);
});

test('markers on a ROS topic are counted', async () => {
  const points = Float64Array.of(0, 0, 0, 500, 0, -999.999, 500, 0, -999.997, 500, 0, -1000, 0, 0, 0, NaN, 1, 1);
  const msg = pointCloud2(points, { seq: 0, time: 0, frame: 'a' }, {});
  expect(await scan(RosbridgeScanner, [asJson({ op: 'publish', topic: '/cloud', msg }, false)])).toEqual([
    [0.5, 0, -1],
    6,
  ]);
});

test('a long clean stream is only skimmed, until a run of markers has every point looked at again', async () => {
  const batch = (markers, points = SKIM.smallest) =>
    new Float32Array(3 * points).fill(1).fill(0, 300, 300 + 3 * markers);
  const markers = new NoReturns();
  await lastValueFrom(
    from([batch(0, SKIM.after), batch(0), batch(SKIM.stride), batch(1), batch(1)]).pipe(markers.sift(false)),
  );
  expect(markers.count).toBe(SKIM.stride + 2);
});

test('strays that full voxels give up are not taken for cropped points', () => {
  const summary = () =>
    new VoxelSummary({ x: [0, 1], y: [0, 1], z: [0, 100] }, { columns: 2, rows: 2, thickness: 1 }, 0);
  const [first, resumed] = [summary(), summary()];
  first.add(Float64Array.from({ length: 3 * 107 }, (_, at) => (at % 3 === 2 ? (at - 2) / 3 + 0.5 : 0.2)));
  resumed.merge(first.voxels());
  expect([first.size < 100, first.cropped, resumed.cropped]).toEqual([true, 7, 7]);
});
