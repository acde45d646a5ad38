// The error after 100 touches, against what others would do with them.
import { partNamed } from '../support/trial.js';
import { gridSurvey, stepHalvingSurvey, surveyError } from './baselines.js';
import { at100, FEATURED, jobsOn, REPORTED, SMOOTH } from './parts.js';
import { hasPeers, peer } from './peers.js';
import { geometricMean, table, withMeans } from './table.js';

export default async function benchmark() {
  if (!hasPeers()) return undefined;
  const rows = [];
  for (const kind of REPORTED) {
    const jobs = jobsOn(kind);
    const ours = await at100(jobs);
    const runs = [];
    for (const [k, job] of jobs.entries()) {
      const part = await partNamed(job.part);
      const [[spline], [process]] = await Promise.all([
        peer('spline', job, [10]),
        peer('gaussian-process', job, [100]),
      ]);
      runs.push([
        surveyError(part, gridSurvey(part, 10, job.seed)),
        surveyError(part, stepHalvingSurvey(part, 100, job.seed)),
        ...[spline.rms, process.rms, ours[k].rms, ours[k].rms / process.rms, process.seconds, ours[k].seconds],
      ]);
    }
    rows.push([kind, ...runs[0].map((_, column) => geometricMean(runs.map((run) => run[column])))]);
  }
  return table(
    [
      'Part',
      'Bilinear grid',
      'Step-halving',
      'Spline grid',
      'Process',
      'surfloop',
      'Ratio',
      'Process, s',
      'surfloop, s',
    ],
    withMeans(rows, { Smooth: SMOOTH, Featured: FEATURED, All: REPORTED }),
  );
}
