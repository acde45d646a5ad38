// The error after 100 touches, for each way of placing them.
import { partNamed } from '../support/trial.js';
import { gridSurvey, stepHalvingSurvey, surveyError } from './baselines.js';
import { ANALYTIC, at100, HELD_OUT, REAL } from './parts.js';
import { geometricMean, mean, seeds, table } from './table.js';

export default async function benchmark() {
  const rows = [];
  for (const name of [...ANALYTIC, ...REAL]) {
    const part = await partNamed(name);
    const surveyed = (survey) => mean(seeds().map((seed) => surveyError(part, survey(seed))));
    const row = [
      name,
      surveyed((seed) => gridSurvey(part, 10, seed)),
      surveyed((seed) => stepHalvingSurvey(part, 100, seed)),
    ];
    for (const strategy of ['grid', 'halton', 'next-best', 'adaptive'])
      row.push(mean((await at100(name, strategy)).map(({ rms }) => rms)));
    rows.push([...row, row[6] / row[3]]);
  }
  const overall = (label, names) => [
    label,
    ...seeds(7).map((column) => geometricMean(rows.filter(([name]) => names.includes(name)).map((row) => row[column]))),
  ];
  return table(
    ['Part', 'Bilinear grid', 'Step-halving', 'Grid', 'Halton', 'Next-best', 'Adaptive', 'Adaptive / grid'],
    [...rows, overall('**Analytic parts**', ANALYTIC), overall('**Random parts alone**', HELD_OUT)],
  );
}
