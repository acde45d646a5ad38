import { parentPort, workerData } from 'node:worker_threads';
import { REPLIED, TAKEN, untakenParts, type Job, type Reply } from './pool-job.js';
import { tasksFor, type Purpose } from './pool-tasks.js';

const tasks = await tasksFor(workerData as Purpose);

parentPort?.on('message', (job: Job) => {
  const { name, input, parts, counters, replies } = job;
  const reply = (message: Reply): void => {
    replies.postMessage(message);
    Atomics.add(counters, REPLIED, 1);
    Atomics.notify(counters, REPLIED);
  };
  // A task that is not listed, or that the others have finished, is left to them.
  const work =
    Atomics.load(counters, TAKEN) < parts && tasks.find((task) => task.name === name)?.prepare(input as never);
  if (!work) return;
  try {
    for (const part of untakenParts(job)) reply({ part, output: work(part, parts) });
  } catch (error) {
    reply({ failure: error instanceof Error ? error.message : String(error) });
  }
});
