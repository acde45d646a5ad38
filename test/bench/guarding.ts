// What guarded crossings add to the machine time of 100 touches.
import { run } from '../../src/index.js';
import { machineFor, partNamed, regionOf, SIGMA } from '../support/trial.js';
import { ANALYTIC, REAL } from './parts.js';
import { geometricMean, table } from './table.js';

/** With the same moves, but every crossing at a rapid. */
function unguardedSeconds({ moves, seconds }, { rapid, acceleration }) {
  const duration = (length, feed) => {
    const speed = Math.min(feed / 60, Math.sqrt(length * acceleration));
    return length > 0 ? length / speed + speed / acceleration : 0;
  };
  let [saved, crossed] = [0, 0];
  for (const { from, to, feed } of moves) {
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    saved += length > 0 ? duration(length, feed) : -duration(crossed, rapid);
    crossed = length > 0 ? crossed + length : 0;
  }
  return seconds - saved;
}

export default async function benchmark() {
  const rows = [];
  for (const name of [...ANALYTIC, ...REAL]) {
    const part = await partNamed(name);
    const region = regionOf(part);
    const row = [name];
    for (const obstacleWidth of [undefined, 20, 0]) {
      const probe = machineFor(part, 1);
      const block = { driver: 'custom', sigma: SIGMA, tipRadius: 0, safeZ: region.z[1] + 2, obstacleWidth };
      await run({ region, probe: block, stop: { maxTouches: 100 } }, { probe });
      row.push(probe.seconds / unguardedSeconds(probe, probe.settings));
    }
    rows.push(row);
  }
  const columns = [1, 2, 3].map((column) => rows.map((row) => row[column]));
  return table(
    ['Machine time, against crossing at a rapid', 'The default', '`obstacleWidth: 20`', '`obstacleWidth: 0`'],
    [
      ['Geometric mean', ...columns.map(geometricMean)],
      ['Worst part', ...columns.map((ratios) => Math.max(...ratios))],
    ],
  );
}
