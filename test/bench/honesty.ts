// Whether a claimed tolerance is met, how soon it is claimed, and whether the error bars hold the truth.
import { jobsOn, REPORTED } from './parts.js';
import { trials } from './pool.js';
import { mean, median, percent, table } from './table.js';

/** Two for each kind of part, which take turns. They are what 50 to 300 touches can reach on it. */
const TOLERANCES = {
  ...Object.fromEntries(['dent', 'random'].map((kind) => [kind, [0.05, 0.03]])),
  ...Object.fromEntries(['boss', 'mixed'].map((kind) => [kind, [0.2, 0.1]])),
  crease: [0.3, 0.2],
  'face_fran.xyz': [2, 1.5],
  'volcano.csv': [2, 1.5],
};
const SMOOTH_TOLERANCES = [0.03, 0.02];
/** These would be divided, and are here to try the bound of one face. */
const CREASED = ['crease', 'mixed'];
/** These take ten times as long as the others, and get half as many runs. */
const COSTLY = ['face_fran.xyz', 'volcano.csv', ...CREASED];

function row(label, runs, tolerances = []) {
  const claims = runs.filter(({ report }) => report.toleranceMet);
  // A run that never claimed counts as later than all that did.
  const touchesOf = ({ report }) => (report.toleranceMet ? report.touches : Infinity);
  const middle = (of) => (Number.isFinite(median(runs.map(of))) ? median(runs.map(of)) : 'never');
  return [
    label,
    tolerances.join(', '),
    `${claims.length} of ${runs.length}`,
    claims.filter(({ max, report }) => max <= report.tolerance).length,
    middle(touchesOf),
    middle((run) => touchesOf(run) / run.trueFrom),
    middle((run) => touchesOf(run) / Math.max(run.trueFrom, run.gapsClosedAt)),
    percent(mean(runs.map(({ covered }) => covered))),
  ];
}

export default async function benchmark() {
  const runsOn = (kind, faces) => {
    const tolerances = TOLERANCES[kind] ?? SMOOTH_TOLERANCES;
    return trials(
      jobsOn(kind, COSTLY.includes(kind) ? 10 : 20).map((job) => ({
        ...job,
        faces,
        tolerance: tolerances[job.seed % 2],
        maxTouches: 400,
      })),
    );
  };
  const [rows, all] = [[], []];
  for (const kind of REPORTED) {
    all.push(...(await runsOn(kind)));
    rows.push(row(kind, await runsOn(kind), TOLERANCES[kind] ?? SMOOTH_TOLERANCES));
  }
  rows.push(row('**All**', all));
  for (const kind of CREASED) rows.push(row(`${kind}, as one face`, await runsOn(kind, 'one'), TOLERANCES[kind]));
  return table(
    ['Part', 'Tolerances', 'Claims', 'True', 'Touches', 'Over true', 'Over true and closed', 'Within 1.96 sigma'],
    rows,
  );
}
