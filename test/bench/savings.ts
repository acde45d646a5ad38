// How many times more touches and machine time a bilinear grid needs to match each method's error at 100 touches.
import { partNamed } from '../support/trial.js';
import { gridSurvey, stepHalvingSurvey, surveyError, surveySeconds } from './baselines.js';
import { ANALYTIC, at100 } from './parts.js';
import { geometricMean, mean, seeds, table } from './table.js';

/** One more than primes, so that no grid lines up with the lattice on which errors are sampled. */
const SIDES = [4, 8, 12, 18, 24, 32, 44, 60, 80, 108, 150];
const METHODS = ['step-halving', 'halton', 'next-best', 'adaptive'];

async function outcome(name, part, method) {
  if (method === 'step-halving') {
    const surveys = seeds().map((seed) => stepHalvingSurvey(part, 100, seed));
    return { rms: mean(surveys.map((one) => surveyError(part, one))), seconds: await surveySeconds(part, surveys[0]) };
  }
  const runs = await at100(name, method);
  return { rms: mean(runs.map(({ rms }) => rms)), seconds: mean(runs.map(({ seconds }) => seconds)) };
}

/** The grid's side at that error, between two rungs on logarithmic scales. Undefined if its noise never allows it. */
function sideToMatch(errors, rms) {
  const k = errors.findIndex((error, rung) => rung > 0 && error <= rms);
  if (k < 0) return undefined;
  const share = Math.log(errors[k - 1] / rms) / Math.log(errors[k - 1] / errors[k]);
  return SIDES[k - 1] * (SIDES[k] / SIDES[k - 1]) ** share;
}

export default async function benchmark() {
  const rows = [];
  for (const name of ANALYTIC.filter((name) => name !== 'warp')) {
    const part = await partNamed(name);
    const errors = SIDES.map((side) => mean(seeds(3).map((seed) => surveyError(part, gridSurvey(part, side, seed)))));
    const row = [name];
    for (const method of METHODS) {
      const { rms, seconds } = await outcome(name, part, method);
      const side = sideToMatch(errors, rms);
      const time = side && (await surveySeconds(part, gridSurvey(part, Math.round(side), 1)));
      row.push(...(side ? [side ** 2 / 100, time / seconds] : ['never', 'never']));
    }
    rows.push(row);
  }
  const overall = seeds(8).map((column) => geometricMean(rows.map((row) => row[column]).filter(Number.isFinite)));
  return table(
    ['Part', ...METHODS.flatMap((method) => [`${method}: touches`, 'time'])],
    [...rows, ['**Geometric mean**', ...overall]],
  );
}
