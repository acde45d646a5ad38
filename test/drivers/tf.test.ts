import { expect, test } from 'vitest';
import { mapped } from '../../drivers/affine.js';
import { FrameTree } from '../../drivers/ros/frame-tree.js';
import { MOST_WAITING, WaitingClouds } from '../../drivers/rosbridge/waiting-clouds.js';
import { namedPart } from '../../sim/analytic-parts.js';
import { run } from '../../src/index.js';
import { rosbridgeOver } from '../support/emulators.js';
import { largestDifference } from '../support/random-geometry.js';
import { regionOf } from '../support/trial.js';

const part = namedPart('wave');
const SCAN = { seed: 1, sigma: 0.02, points: 2500, order: 'sweep', shadows: [] };

/** A link that is `x` along its parent's x axis, and turned about z. */
const link = (parent, child, time, x, degrees = 0, size = 1) => ({
  transforms: [
    {
      header: { frame_id: parent, stamp: { sec: Math.floor(time), nanosec: Math.round(1e9 * (time % 1)) } },
      child_frame_id: child,
      transform: {
        translation: { x, y: 0, z: 0 },
        rotation: {
          x: 0,
          y: 0,
          z: size * Math.sin((degrees * Math.PI) / 360),
          w: size * Math.cos((degrees * Math.PI) / 360),
        },
      },
    },
  ],
});

function treeOf(...links) {
  const tree = new FrameTree();
  for (const one of links) tree.add(link(...one), 'moving');
  return tree;
}

function where(tree, target, source, time) {
  const placing = tree.lookup(target, source, time);
  return typeof placing === 'string'
    ? placing
    : [...mapped(Float64Array.of(1, 0, 0), placing.affine)].map((value) => Number(value.toFixed(6)) + 0);
}

test('a link turns the short way at an even rate, whatever the order and the signs of its transforms', () => {
  const tree = treeOf(['/a', 'b', 2, 4, 120, -1], ['a', '/b', 1, 0, 0]);
  expect(where(tree, 'a', 'b', 1.75)).toEqual([3, 1, 0]);
  expect(where(tree, 'b', 'a', 1.75)).toEqual([0, 2, 0]);
});

test('a lookup needs only the links up to the common ancestor', () => {
  const tree = treeOf(['map', 'base', 90, 7], ['base', 'table', 1, 0, 90], ['base', 'tool', 1, 2]);
  expect(where(tree, 'table', 'tool', 1)).toEqual([0, -3, 0]);
});

test('nothing is extrapolated, and what is missing is named', () => {
  const tree = treeOf(['a', 'b', 1, 0], ['a', 'b', 2, 1], ['c', 'd', 1, 0], ['e', 'f', 1, 0], ['f', 'e', 1, 0]);
  expect(where(tree, 'a', 'b', 2.5)).toBe(`the transforms of "b" end 0.5 s before the cloud's stamp`);
  expect(where(tree, 'a', 'b', 0)).toBe(`the transforms of "b" begin 1 s after the cloud's stamp`);
  expect(where(tree, 'd', 'b', 1)).toBe('they are in separate trees, under "a" and "c"');
  expect(where(tree, 'a', 'e', 1)).toMatch(/separate trees/);
  expect(where(tree, 'z', 'b', 1)).toBe('there is no frame "z", only "a", "b", "c", "d", "e", "f"');
});

test('an outage is not bridged, unless the frame stood still through it', () => {
  const around = (x) => treeOf(['a', 'b', 1, 0], ['a', 'b', 1.01, 0], ['a', 'b', 3.01, x], ['a', 'b', 3.02, x]);
  expect(where(around(0.1), 'a', 'b', 2)).toMatch(/a gap of 2 s/);
  expect(where(around(0), 'a', 'b', 2)).toEqual([1, 0, 0]);
});

test('a transform that is no rigid motion between two frames is counted and passed over', () => {
  const tree = treeOf(['a', 'b', 1, null], ['a', 'b', 1, 0, 0, 0], ['a', 'a', 1, 0], ['', 'b', 1, 0]);
  expect([tree.ignored, tree.frames]).toEqual([4, []]);
});

test('the history is bounded, and a stamp from the far future does not empty it', () => {
  const tree = new FrameTree(50);
  tree.add(link('a', 'b', 1e9, 0), 'moving');
  for (let k = 0; k < 1000; k++) tree.add(link('a', 'b', k / 8, k), 'moving');
  expect(tree.size).toBeLessThanOrEqual(100);
  expect(where(tree, 'a', 'b', 990.5 / 8)).toEqual([991.5, 0, 0]);
});

function waiting() {
  const warnings = [];
  return { clouds: new WaitingClouds('a', 2, { warn: (text) => warnings.push(text) }), warnings };
}

test('a cloud waits for nearer transforms and for late ones, and is then dropped by name', () => {
  const { clouds, warnings } = waiting();
  for (const time of [1, 3]) clouds.tree.add(link('a', 'b', time, 0), 'moving');
  for (const stamp of [2, 4, 5]) expect(clouds.add({ frame: 'b', stamp }, Float64Array.of(1, 0, 0), 0)).toEqual([]);
  expect(clouds.due(0.1)).toEqual([]);
  clouds.tree.add(link('a', 'b', 2, 10), 'moving');
  expect(clouds.due(1)).toEqual([Float64Array.of(11, 0, 0)]);
  clouds.tree.add(link('a', 'b', 4, 20), 'moving');
  expect([clouds.due(1.9), clouds.dropped]).toEqual([[Float64Array.of(21, 0, 0)], 0]);
  expect([clouds.due(2), clouds.dropped]).toEqual([[], 1]);
  expect(warnings).toEqual([expect.stringContaining('no transform from "b" to "a": the transforms of "b" end 1 s')]);
});

test('the clouds that wait take bounded memory, and all are counted in the end', () => {
  const { clouds } = waiting();
  const points = new Float64Array((3 * MOST_WAITING.points) / 4);
  for (let stamp = 0; stamp < 10; stamp++) clouds.add({ frame: 'b', stamp }, points, 0);
  expect(clouds.dropped).toBe(1.5 * MOST_WAITING.points);
  clouds.close();
  expect(clouds.dropped).toBe(2.5 * MOST_WAITING.points);
});

async function scan(settings, keys) {
  const port = await rosbridgeOver(part, { ...SCAN, ...settings });
  const scanner = { driver: 'rosbridge', port, sigma: SCAN.sigma, ...keys };
  return run({ region: regionOf(part), model: { net: '12x12' }, scanner });
}

const heights = ({ estimate: { surface } }) =>
  Array.from({ length: 441 }, (_, k) => surface.point(Math.floor(k / 21) / 20, (k % 21) / 20)[2]);

test.each(['1', '2'])(
  'a moving sensor on ROS %s, with its messages out of order, gives the surface of a fixed one',
  async (ros) => {
    const [fixed, moving] = [await scan({ ros }), await scan({ ros, moving: true, shuffle: 30 }, { frame: '/world' })];
    expect(moving.report).toMatchObject({ stopReason: 'scan-complete', points: 2500, dropped: 0 });
    expect(largestDifference(heights(moving), heights(fixed))).toBeLessThan(SCAN.sigma / 10);
  },
);

test('without a frame, TF is not applied', async () => {
  expect((await scan({ moving: true, points: 400 })).error.message).toMatch(
    /400 of 400 scan points lay outside the region/,
  );
});

test('a frame that does not exist fails the scan, with those that do', async () => {
  const { error, report } = await scan({ moving: true, points: 400 }, { frame: 'map' });
  expect(error.message).toMatch(
    /from "sensor" to "map": there is no frame "map", only "arm", "base", "sensor", "tool", "world"/,
  );
  expect(report.dropped).toBe(400);
});
