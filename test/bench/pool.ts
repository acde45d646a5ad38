import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';

const SELF = fileURLToPath(import.meta.url);
const done = new Map();

/** The results of `trial` for each job, from one process a core. A job that two benchmarks share runs once. */
export async function trials(jobs) {
  const waiting = jobs.filter((job) => !done.has(JSON.stringify(job)));
  const work = async () => {
    const child = fork(SELF, { serialization: 'advanced' });
    for (let job; (job = waiting.shift());) {
      child.send(job);
      const [result] = await once(child, 'message');
      if (result instanceof Error) throw new Error(JSON.stringify(job), { cause: result });
      done.set(JSON.stringify(job), result);
    }
    child.disconnect();
  };
  await Promise.all(Array.from({ length: Math.min(waiting.length, availableParallelism()) }, work));
  return jobs.map((job) => done.get(JSON.stringify(job)));
}

if (process.argv[1] === SELF) {
  const trialOf = ({ on }) => import(`../support/${{ table: 'probe-', model: 'model-' }[on] ?? ''}trial.js`);
  process.on('message', async (job) => process.send(await (await trialOf(job)).trial(job).catch((error) => error)));
}
