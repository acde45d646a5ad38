// A noisy scan of the Franke part, on a fixed net and on one that is chosen from the data.
import { namedPart } from '../../sim/analytic-parts.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { joinBatches } from '../support/batches.js';
import { fitSurface, run } from '../../src/index.js';
import { errorsOn, regionOf } from '../support/trial.js';
import { mean, median, seeds, table } from './table.js';

const part = namedPart('franke');
const scan = { sigma: 0.1, points: 104_562, order: 'random', shadows: [] };

export default async function benchmark() {
  const cloud = (seed) => joinBatches([...virtualScan(part, { ...scan, seed })]);
  const ways = {
    '`fit --net 28x36`': (seed) => fitSurface(cloud(seed), { up: 'z', net: [28, 36] }),
    '`fit`': (seed) => fitSurface(cloud(seed)),
    '`run`': (seed) => run({ region: regionOf(part), scanner: { driver: 'sim', ...scan }, sim: { seed } }),
  };
  const rows = [];
  for (const [name, way] of Object.entries(ways)) {
    const results = [];
    for (const seed of seeds()) {
      const { estimate, report } = await way(seed);
      const { rms } = errorsOn(part, (u, v) => {
        const point = estimate.surface.point(u, v);
        return point.slice(0, 2).every((value) => value >= 0 && value <= 100) ? point : [NaN, NaN, NaN];
      });
      results.push({ rms, size: report.net[0] * report.net[1] });
    }
    rows.push([name, median(results.map(({ size }) => size)), mean(results.map(({ rms }) => rms))]);
  }
  return table(['Command', 'Control points', 'RMS error, mm'], rows);
}
