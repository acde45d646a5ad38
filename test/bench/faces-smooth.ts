// What it costs a smooth part that a run looks out for edges.
import { jobsOn } from './parts.js';
import { trials } from './pool.js';
import { table } from './table.js';

const [KINDS, EACH] = [['blade', 'cap', 'waves', 'board', 'dent', 'random', 'boss'], 3];

export default async function benchmark() {
  const [one, auto] = [await claims('one'), await claims('auto')];
  const total = (runs) => runs.reduce((sum, { report }) => sum + report.touches, 0);
  const whole = auto.filter(({ isDivided }) => !isDivided).length;
  const worst = Math.max(...auto.map(({ report }, k) => report.touches / one[k].report.touches));
  return table(
    ['Parts', 'Stayed one face', 'Touches with `one`', 'Touches with `auto`', 'Ratio', 'Worst ratio'],
    [[auto.length, whole, total(one), total(auto), total(auto) / total(one), worst]],
  );
}

const claims = (faces) =>
  trials(
    KINDS.flatMap((kind) => jobsOn(kind, EACH)).map((job) => ({ ...job, faces, tolerance: 0.05, maxTouches: 400 })),
  );
