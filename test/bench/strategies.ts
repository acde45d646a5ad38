// The error after 100 touches, for each way of placing them in our own filter.
import { at100, FEATURED, jobsOn, REPORTED, SMOOTH } from './parts.js';
import { geometricMean, table, withMeans } from './table.js';

export default async function benchmark() {
  const rows = [];
  for (const kind of REPORTED) {
    const row = [kind];
    for (const strategy of ['grid', 'halton', 'next-best', 'adaptive'])
      row.push(geometricMean((await at100(jobsOn(kind, 4), strategy)).map(({ rms }) => rms)));
    rows.push(row);
  }
  const means = withMeans(rows, { Smooth: SMOOTH, Featured: FEATURED, All: REPORTED }).slice(rows.length);
  return table(['Parts', 'Grid', 'Halton', 'Next-best', 'Adaptive'], means);
}
