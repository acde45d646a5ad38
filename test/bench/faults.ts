import { faultTrial } from '../support/fault-trial.js';
import { PROTOCOLS } from '../support/workshop.js';
import { seeds, table } from './table.js';

export default async function benchmark() {
  const [trials, waiting] = [[], seeds(200)];
  const worker = async () => {
    for (let seed; (seed = waiting.shift());) trials.push({ seed, ...(await faultTrial(seed)) });
  };
  await Promise.all([worker(), worker(), worker()]);
  for (const trial of trials) {
    const { finished, unexplained, crashes, unsafeMoves, falseTouches } = trial;
    if (!finished || unexplained + crashes + unsafeMoves + falseTouches > 0) console.error(trial);
  }
  return table(
    ['Protocol', 'Runs', 'Stops with a message', 'Finished', 'Crashes', 'Moves out of bounds', 'False touches'],
    PROTOCOLS.map((protocol) => {
      const own = trials.filter((trial) => trial.protocol === protocol);
      const total = (count) => own.reduce((sum, trial) => sum + Number(count(trial)), 0);
      const counts = ['finished', 'crashes', 'unsafeMoves', 'falseTouches'].map((key) => total((trial) => trial[key]));
      return [protocol, own.length, total(({ messages }) => messages.length), ...counts];
    }),
  );
}
