// Runs with 5% of the scan points and 2% of the touches far off, against the same runs without.
import { trials } from './pool.js';
import { mean, seeds, table } from './table.js';

const scan = { sigma: 0.05, points: 40_000, shadows: [{ x: 60, y: 45, radius: 18 }] };
const CASES = [
  ['bump, a scan with a hole and 60 touches', { part: 'bump', scan, maxTouches: 60 }],
  ['random 1, a scan with a hole and 60 touches', { part: 'random 1', scan, maxTouches: 60 }],
  ...['dent', 'wave', 'random 2'].map((part) => [`${part}, 150 touches`, { part, maxTouches: 150 }]),
];

export default async function benchmark() {
  const rows = [];
  for (const [name, job] of CASES) {
    const error = async (more) =>
      mean((await trials(seeds().map((seed) => ({ ...job, seed, ...more })))).map(({ rms }) => rms));
    const [clean, dirty] = [
      await error(),
      await error({ chipRate: 0.02, scan: job.scan && { ...scan, strays: 0.05 } }),
    ];
    rows.push([name, clean, dirty, dirty / clean]);
  }
  return table(['Run', 'Clean', 'With outliers', 'Ratio'], rows);
}
