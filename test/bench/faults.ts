import { faultTrial } from '../support/fault-trial.js';
import { SET_UPS } from '../support/wrong-set-ups.js';
import { seeds, table } from './table.js';

const CRASHES = ['avoidable', 'narrow', 'never triggered', 'died', 'slipped'];

/** Seven shares no factor with the numbers of protocols, set-ups and faults that the seeds go through. */
const isStepped = (seed) => seed % 7 === 0;

export default async function benchmark() {
  const [trials, waiting] = [[], seeds(Number(process.env.RUNS ?? 1000))];
  const worker = async () => {
    for (let seed; (seed = waiting.shift());) {
      const trial = { seed, ...(await faultTrial(seed, { stepped: isStepped(seed) })) };
      const { finished, unexplained, crashes, lost, falseClaim } = trial;
      if (!finished || unexplained + lost > 0 || falseClaim || crashes.includes('avoidable'))
        console.error(JSON.stringify(trial));
      trials.push(trial);
    }
  };
  await Promise.all([worker(), worker(), worker(), worker()]);
  const row = (label, own) => {
    const total = (count) => own.reduce((sum, trial) => sum + Number(count(trial)), 0);
    const counts = ['finished', 'claimed', 'falseClaim', 'wrongZero', 'lost'].map((key) =>
      total((trial) => trial[key]),
    );
    return [label, own.length, ...counts, ...CRASHES.map((cause) => total(({ crashes }) => crashes.includes(cause)))];
  };
  return table(
    [
      'Set-up',
      'Runs',
      'Finished',
      'Claims',
      'False',
      'Wrong zero',
      'Lost touches',
      'Avoidable',
      'Narrow',
      'Never triggered',
      'Died',
      'Slipped',
    ],
    [
      ...Object.keys(SET_UPS).map((name) =>
        row(
          name,
          trials.filter(({ setUp }) => setUp === name),
        ),
      ),
      row(
        'On a part with a boss',
        trials.filter(({ seed }) => isStepped(seed)),
      ),
      row('**All**', trials),
    ],
  );
}
