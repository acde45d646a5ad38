// How many times more touches and machine time a grid needs to match our error at 100 touches.
import { partNamed } from '../support/trial.js';
import { gridSurvey, surveyError, surveySeconds } from './baselines.js';
import { FEATURED, jobsOn } from './parts.js';
import { hasPeers, peer } from './peers.js';
import { trials } from './pool.js';
import { geometricMean, table, withMeans } from './table.js';

const SIDES = [4, 6, 8, 10, 12, 14, 18, 24, 32, 44, 60];
/** A grid that keeps the noise of every touch may never match. It then counts as matching once it is this near its best. */
const NEAR_BEST = 1.1;

/** The grid's side at that error, between two rungs on logarithmic scales. */
function sideToMatch(errors, rms) {
  const wanted = Math.max(rms, NEAR_BEST * Math.min(...errors));
  const k = errors.findIndex((error) => error <= wanted);
  if (k === 0) return SIDES[0];
  const share = Math.log(errors[k - 1] / wanted) / Math.log(errors[k - 1] / errors[k]);
  return SIDES[k - 1] * (SIDES[k] / SIDES[k - 1]) ** share;
}

async function savings(job, { rms, seconds }) {
  const part = await partNamed(job.part);
  const splined = (await peer('spline', job, SIDES)).map((one) => one.rms);
  const straight = SIDES.map((side) => surveyError(part, gridSurvey(part, side, job.seed)));
  const row = [];
  for (const side of [sideToMatch(splined, rms), sideToMatch(straight, rms)])
    row.push(side ** 2 / 100, (await surveySeconds(part, gridSurvey(part, Math.round(side), 1))) / seconds);
  return row;
}

export default async function benchmark() {
  if (!hasPeers()) return undefined;
  const rows = [];
  for (const kind of FEATURED) {
    const jobs = jobsOn(kind, 4).map(({ part, seed }) => ({ part, seed, faces: 'one', maxTouches: 100 }));
    const runs = [];
    for (const [k, ours] of (await trials(jobs)).entries()) runs.push(await savings(jobs[k], ours));
    rows.push([kind, ...runs[0].map((_, column) => geometricMean(runs.map((run) => run[column])))]);
  }
  const means = withMeans(rows, { Featured: FEATURED }).slice(rows.length);
  return table(['Parts', 'Spline grid: touches', 'Machine time', 'Bilinear grid: touches', 'Machine time'], means);
}
