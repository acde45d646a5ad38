// What it costs a smooth part that a run looks out for edges.
import { ANALYTIC } from './parts.js';
import { trials } from './pool.js';
import { table } from './table.js';

export default async function benchmark() {
  const [one, auto] = [await claims('one'), await claims('auto')];
  const total = (runs) => runs.reduce((sum, { report }) => sum + report.touches, 0);
  return table(
    ['Parts', 'Stayed one face', 'Touches with `one`', 'Touches with `auto`', 'Ratio'],
    [[auto.length, auto.filter(({ faces }) => faces === 1).length, total(one), total(auto), total(auto) / total(one)]],
  );
}

const claims = (faces) => trials(ANALYTIC.map((part) => ({ part, seed: 1, faces, tolerance: 0.05, maxTouches: 400 })));
