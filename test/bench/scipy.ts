// The same fixed-parameterization fit by us and by scipy_peer.py. Each time is the best of several.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { Net } from '../../src/filter/net.js';
import { PARAMETERIZATIONS } from '../../src/fit/parameterize.js';
import { PatchCloud } from '../../src/fit/cloud/patch-cloud.js';
import { readSurface, Surface } from '../../src/index.js';
import { errorsOn } from '../support/trial.js';
import { beside, inFolder, MAIN, timed } from './built.js';
import { FRANKE, frankeCloud, writePly } from './clouds.js';
import { milliseconds, seeds, table } from './table.js';

const errorOf = (surface) => errorsOn(FRANKE, (u, v) => surface.point(u, v)).rms;

function peer(path, points, size) {
  writeFileSync(path('points'), points);
  const seconds = execFileSync('python3', [
    beside('scipy_peer.py'),
    path('points'),
    ...size.map(String),
    path('heights'),
  ]);
  const heights = new Float64Array(Uint8Array.from(readFileSync(path('heights'))).buffer);
  const net = Net.uniform(size);
  const surface = Surface.plane(net.u, net.v, [0, 0, 0], 100, 100);
  heights.forEach((height, k) => (surface.controls[3 * k + 2] = height));
  return { time: 1000 * Number(seconds), surface };
}

function library(_, points, size) {
  let surface;
  const fit = () => {
    const net = Net.uniform(size);
    ({ surface } = PARAMETERIZATIONS.static(new PatchCloud(points, 100, 100), { net, prior: net.emptyMatrix() }));
  };
  return { time: Math.min(...seeds(15).map(() => milliseconds(fit))), surface };
}

const command = (flags) => (path, points) => {
  writePly(path('cloud.ply'), points);
  const args = ['fit', path('cloud.ply'), ...flags, '--force', '--out', path('out')];
  const time = 1000 * Math.min(...seeds(3).map(() => timed(MAIN, ...args).seconds));
  return { time, surface: readSurface(path('out/surface.json')).surface };
};

export default function benchmark() {
  if (spawnSync('python3', ['-c', 'import scipy']).status !== 0) return undefined;
  const cases = [
    ['The fit', library, 104_562, [28, 36]],
    ['The fit', library, 1_000_000, [64, 64]],
    ['The whole command', command(['--method', 'static', '--up', 'z', '--net', '64x64']), 5_000_000, [64, 64]],
    ['The default command', command([]), 5_000_000, [64, 64]],
  ];
  const peers = new Map();
  return inFolder((path) =>
    table(
      ['Ours', 'Points', 'Net', 'SciPy, ms', 'surfloop, ms', 'Times faster', "SciPy's error", 'Our error'],
      cases.map(([name, way, count, size]) => {
        const points = frankeCloud(count);
        if (!peers.has(count)) peers.set(count, peer(path, points, size));
        const [theirs, ours] = [peers.get(count), way(path, points, size)];
        return [
          name,
          count,
          `${ours.surface.u.count} x ${ours.surface.v.count}`,
          theirs.time,
          ours.time,
          theirs.time / ours.time,
          errorOf(theirs.surface),
          errorOf(ours.surface),
        ];
      }),
    ),
  );
}
