// The order of a scan, and a probe's correction of a scanner.
import { from } from 'rxjs';
import { Random } from '../../sim/random.js';
import { closestPoint, readCloud, run } from '../../src/index.js';
import { shuffled } from '../support/random-geometry.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { trials } from './pool.js';
import { mean, percent, seeds, table } from './table.js';

async function bunnyRows() {
  const { points } = await readCloud(dataFile('surfaces/bun000.ply'));
  const all = Array.from({ length: points.length / 3 }, (_, k) => [...points.subarray(3 * k, 3 * k + 3)]);
  const region = { x: [-0.095, 0.062], y: [0.035, 0.189], z: [-0.06, 0.06] };
  const rows = [];
  for (const [name, order] of [
    ['in file order', all],
    ['shuffled', shuffled(new Random(1), all)],
  ]) {
    const scanner = { points$: from([Float64Array.from(order.flat())]) };
    const { estimate } = await run(
      { units: 'm', region, model: { net: '40x30' }, scanner: { driver: 'custom', sigma: 1e-4 } },
      { scanner },
    );
    rows.push([
      `bun000.ply streamed ${name}, 40 x 30`,
      1000 * Math.sqrt(mean(all.map((point) => closestPoint(estimate.surface, point).distance ** 2))),
      '',
    ]);
  }
  return rows;
}

export default async function benchmark() {
  const scan = {
    sigma: 0.05,
    points: 200_000,
    offset: 0.1,
    tilt: [0.001, -0.0005],
    shadows: [{ x: 60, y: 45, radius: 15 }],
  };
  const runs = await trials(seeds().map((seed) => ({ part: 'bump', seed, scan, maxTouches: 80 })));
  const corrected = [
    'A scanner with an offset, a tilt and a blind spot, and 80 touches',
    mean(runs.map(({ rms }) => rms)),
    percent(mean(runs.map(({ covered }) => covered))),
  ];
  return table(['Run', 'RMS, mm', 'Within 1.96 sigma'], [...(hasData ? await bunnyRows() : []), corrected]);
}
