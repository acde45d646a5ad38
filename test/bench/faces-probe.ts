// Random parts on their tables, by probe alone.
import { trials } from './pool.js';
import { geometricMean, median, percent, seeds, table } from './table.js';

export default async function benchmark() {
  const runs = await trials(seeds().map((seed) => ({ on: 'table', part: `random:${seed}`, seed, compare: true })));
  const claims = runs.filter(({ claimed }) => claimed);
  const count = (test) => `${claims.filter(test).length} of ${claims.length}`;
  const most = (list, key) => Math.max(...list.map((one) => one[key]));
  const worst = runs.reduce((a, b) => (b.ratio > a.ratio ? b : a));
  const touches = claims.map((one) => one.touches);
  return table(
    ['Figure', 'Measured'],
    [
      ['Runs that claimed', `${claims.length} of ${runs.length}`],
      ['Touches to the claim: median, most', `${median(touches)}, ${Math.max(...touches)}`],
      ['Claims that were true all over the faces', count(({ max }) => max <= 0.05)],
      ['Largest error under a claim, mm', most(claims, 'max')],
      ['Claims with the right number of faces', count(({ faces, trueFaces }) => faces === trueFaces)],
      ['Claims that cover 90% of each face', count(({ leastCovered }) => leastCovered >= 0.9)],
      ['Least coverage of any face', percent(Math.min(...claims.map(({ leastCovered }) => leastCovered)))],
      ['Claims that overhang no edge by more than 1.5 mm', count(({ overhang }) => overhang <= 1.5)],
      ['Largest overhang, mm', most(claims, 'overhang')],
      ['Interior RMS against no edge: geometric mean', geometricMean(runs.map(({ ratio }) => ratio))],
      ['Interior RMS against no edge: largest', worst.ratio],
      ['Those two RMS errors, µm', `${(1000 * worst.withEdge).toFixed(2)}, ${(1000 * worst.noEdge).toFixed(2)}`],
    ],
  );
}
