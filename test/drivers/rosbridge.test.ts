import { encode } from 'cbor-x';
import { Ros, Topic } from 'roslib';
import { lastValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { RosbridgeScanner } from '../../drivers/rosbridge/driver.js';
import { Envelopes, MAX_JOINED } from '../../drivers/rosbridge/envelope.js';
import { pointsOf } from '../../drivers/ros/sensor-messages.js';
import { connector } from '../../drivers/transport/open-link.js';
import { namedPart } from '../../sim/analytic-parts.js';
import { LASER_HEIGHT } from '../../sim/rosbridge/publications.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { run } from '../../src/index.js';
import { eventually, simulator } from '../support/command.js';
import { rosbridgeOver } from '../support/emulators.js';
import { largestDifference } from '../support/random-geometry.js';
import { errorsOn, regionOf } from '../support/trial.js';
import { webSocketServer } from '../support/web-socket-server.js';

const part = namedPart('wave');
const SCAN = { seed: 1, sigma: 0.02, points: 900, order: 'sweep', shadows: [] };
const EXPECTED = [...virtualScan(part, SCAN)].flatMap((batch) => [...batch].map((value) => value / 1000));
/** The point (1, 2, 3), as ROS's own encoder writes it. */
const CLOUD = {
  height: 1,
  width: 1,
  point_step: 12,
  row_step: 12,
  data: 'AACAPwAAAEAAAEBA',
  fields: ['x', 'y', 'z'].map((name, k) => ({ name, offset: 4 * k, datatype: 7, count: 1 })),
};
const publication = (msg = CLOUD) => JSON.stringify({ op: 'publish', topic: '/cloud', msg });

const bridge = (settings) => rosbridgeOver(part, { ...SCAN, ...settings });

async function scan(port, options) {
  const settings = {
    port,
    timeout: 30,
    idle: 30,
    reconnect: 30,
    topic: '/cloud',
    type: 'PointCloud2',
    compression: 'cbor',
    ...options,
  };
  const warnings = [];
  const scanner = new RosbridgeScanner(connector(settings), settings, {
    info: () => undefined,
    warn: (text) => warnings.push(text),
  });
  const batches = await lastValueFrom(scanner.points$.pipe(toArray()));
  return { numbers: batches.flatMap((batch) => [...batch]), dropped: scanner.dropped, warnings };
}

test.each([
  ['padding full of garbage, in CBOR', {}],
  ['a row_step of 0', { zeroRowStep: true }],
  ['big-endian doubles from ROS 1', { bigEndian: true, float64: true, ros: '1' }],
  ['base64 from a server that ignores the wish for CBOR', { jsonOnly: true }],
  ['fragments', { jsonOnly: true, maxMessageSize: 300, zeroIds: true }],
  ['clouds that the server drops in CBOR', { maxMessageSize: 300 }, { timeout: 3 }],
])('every valid point arrives with %s', async (_, settings, options) => {
  const { numbers, dropped } = await scan(await bridge(settings), options);
  expect([numbers.length, dropped]).toEqual([EXPECTED.length, 0]);
  expect(largestDifference(numbers, EXPECTED)).toBeLessThan(1e-8);
});

test.each([
  ['CBOR', 'cbor', []],
  ['JSON in fragments', 'none', ['--max-message-size', 500]],
])('the roslib client reads the emulator in %s', async (_, compression, flags) => {
  const { address } = await simulator(
    'rosbridge',
    '--part',
    'wave',
    '--points',
    900,
    '--sigma',
    0.02,
    '--listen',
    'ws://127.0.0.1:0',
    ...flags,
  );
  const ros = new Ros({ url: address });
  const clouds = [];
  new Topic({
    ros,
    name: '/cloud',
    messageType: 'sensor_msgs/msg/PointCloud2',
    compression,
    reconnect_on_close: false,
  }).subscribe((cloud) => clouds.push(cloud));
  await eventually(() => expect(clouds).toHaveLength(30));
  const data = Buffer.from(clouds[0].data, 'base64');
  expect([clouds[0].width, data.length]).toEqual([31, 31 * clouds[0].point_step]);
  expect(data.readFloatLE(8)).toBeCloseTo(EXPECTED[2], 8);
});

test.each([
  ['CBOR', {}],
  ['JSON with a bare NaN', { jsonOnly: true, bareNan: true }],
])('LaserScans in %s, with a transform and a feed, give the part in millimetres', async (_, settings) => {
  const port = await bridge({ type: 'LaserScan', points: 10_000, ...settings });
  const transform = {
    matrix: [
      [0, 1, 0, 50],
      [0, 0, -1, 0.5],
      [-1, 0, 0, LASER_HEIGHT],
    ],
  };
  const scanner = {
    driver: 'rosbridge',
    port,
    type: 'LaserScan',
    sigma: 0.02,
    transform,
    profile: { feed: [0, 1, 0] },
  };
  const { estimate, error } = await run({ region: regionOf(part), model: { net: '16x16' }, scanner });
  expect(error).toBeUndefined();
  expect(errorsOn(part, (u, v) => estimate.surface.point(u, v)).rms).toBeLessThan(0.006);
});

test('a bare NaN is no return, and the same letters in a string stay', () => {
  const text =
    '{"note":"a \\"NaN\\"","ranges":[NaN,2,-Infinity,Infinity,null,50],"angle_min":0,"angle_increment":0,"range_min":0,"range_max":9}';
  const message = new Envelopes().open(text);
  expect([message.note, ...pointsOf(message)]).toEqual(['a "NaN"', 2, 0, 0]);
});

test('fragments join in any order, with a fractional total, and a message that lacks one counts as dropped', async () => {
  const pieces = publication()
    .match(/.{1,120}/g)
    .map((data, num, all) => JSON.stringify({ op: 'fragment', id: 0, data, num, total: all.length + 0.4 }));
  const address = await webSocketServer((socket) => {
    for (const frame of [pieces[0], ...pieces, pieces[0], ...pieces.slice(1).reverse()]) socket.send(frame);
    socket.close();
  });
  expect(await scan(address)).toMatchObject({ numbers: [1, 2, 3, 1, 2, 3], dropped: 1 });
});

test('a broken link is opened again, and the topic subscribed again', async () => {
  let clients = 0;
  const address = await webSocketServer((socket) =>
    socket.once('message', () =>
      socket.send(publication(), () => (++clients < 3 ? socket.terminate() : socket.close())),
    ),
  );
  const { numbers, warnings } = await scan(address);
  expect([numbers.length, warnings[0]]).toEqual([9, expect.stringContaining('Trying again')]);
  clients = 0;
  await expect(scan(address, { profiles: true })).rejects.toThrow(/Profiles were missed/);
});

const numbered = (seq) => publication({ ...CLOUD, header: { seq, stamp: { secs: 5, nsecs: seq }, frame_id: 'a' } });

test('the fall-back loses no cloud that is on its way, and takes none twice', async () => {
  const requests = [];
  const address = await webSocketServer((socket) =>
    socket.on('message', (text) => {
      if (requests.push(JSON.parse(text)) < 2) return;
      // A server that is told to unsubscribe throws away what it holds. One of ROS 2 greets a second wish with a copy.
      for (const seq of requests[1].op === 'subscribe' ? [1, 1, 2, 3] : [2, 3]) socket.send(numbered(seq));
      socket.close();
    }),
  );
  expect(await scan(address, { timeout: 1 })).toEqual({
    numbers: [1, 2, 3, 1, 2, 3, 1, 2, 3],
    dropped: 0,
    warnings: [],
  });
  expect(requests[1]).toEqual({ op: 'subscribe', id: requests[0].id, topic: '/cloud', compression: 'none' });
});

test.each([
  ['two that never came', [7, 9, 8, 12], 2],
  ['a publisher that does not count', [0, 0, 0], 0],
  ['two publishers', [5, 900, 6, 901], 0],
])('the numbers of ROS 1 show what was lost, with %s', async (_, numbers, lost) => {
  const address = await webSocketServer((socket) => {
    for (const seq of numbers) socket.send(numbered(seq));
    socket.close();
  });
  const { dropped, warnings } = await scan(address);
  expect([dropped, warnings.length]).toEqual([lost, Math.sign(lost)]);
});

test('a wrong topic is silence, which times out with a reason', async () => {
  await expect(scan(await bridge(), { topic: '/clod', timeout: 0.5 })).rejects.toThrow(
    /no point on \/clod in 0.5 s.*max_message_size/,
  );
});

test('lengths that lie are refused before anything is allocated for them', () => {
  expect(() => pointsOf({ ...CLOUD, width: 4e9, height: 4e5 })).toThrow(/needs \d+ bytes, but has 12/);
  expect(() => pointsOf({ ...CLOUD, width: 4e9, point_step: 0 })).toThrow(/beyond its point_step/);
  const envelopes = new Envelopes();
  for (const hex of ['9affffffff', '5affffffff00', 'baffffffff'])
    expect(envelopes.open(Buffer.from(hex, 'hex'))).toBeUndefined();
  expect([envelopes.broken, envelopes.open(encode({ op: 'status' }))]).toEqual([3, expect.any(Object)]);
  const data = 'x'.repeat(MAX_JOINED / 8);
  expect(() => {
    for (let num = 0; num < 9; num++) envelopes.open(JSON.stringify({ op: 'fragment', data, num, total: 1000 }));
  }).toThrow(/over the limit/);
});
