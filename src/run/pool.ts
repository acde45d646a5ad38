import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { bytesIn } from '../formats/clouds/point-store.js';
import { usePool, type Pool, type Task } from '../linalg/shared-work.js';
import { REPLIED, untakenParts, type Job, type Reply } from './pool-job.js';
import type { Purpose } from './pool-tasks.js';

/** A thread takes as long to start as files of about this many bytes take to read. */
const WORTHWHILE_BYTES = 4_000_000;
/** No pass over a cloud's cells has more parts. */
const MOST_THREADS = 8;
/** No part takes this long, so a thread that is silent for it has died. */
const PATIENCE_MS = 300_000;

/** Threads beside the caller's, which takes parts too. One that is slow to start, or cannot, just gets none. */
export class ThreadPool implements Pool {
  private readonly workers: readonly Worker[];

  constructor(purpose: Purpose, others: number) {
    const path = createRequire(import.meta.url).resolve('#pool-worker');
    this.workers = Array.from({ length: others }, () => new Worker(path, { execArgv: [], workerData: purpose }));
    for (const worker of this.workers) worker.on('error', () => undefined).unref();
  }

  begin<Input extends object, Output>(task: Task<Input, Output>, input: Input, parts: number): () => Output[] {
    const counters = new Int32Array(new SharedArrayBuffer(8));
    const ports = this.workers.slice(0, parts).map((worker) => {
      const { port1, port2: replies } = new MessageChannel();
      worker.postMessage({ name: task.name, input, parts, counters, replies } satisfies Job, [replies]);
      return port1;
    });
    return () => {
      const outputs = new Array<Output>(parts);
      let theirs = parts;
      let work: ReturnType<typeof task.prepare> | undefined;
      for (const part of untakenParts({ counters, parts })) {
        outputs[part] = (work ??= task.prepare(input))(part, parts);
        theirs--;
      }
      for (const reply of repliesOn(ports, counters, theirs)) {
        if ('failure' in reply) throw new Error(reply.failure);
        outputs[reply.part] = reply.output as Output;
      }
      for (const port of ports) port.close();
      return outputs;
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}

function* repliesOn(ports: readonly MessagePort[], counters: Int32Array, expected: number): Generator<Reply> {
  for (let received = 0; received < expected;) {
    const sent = Atomics.load(counters, REPLIED);
    for (const port of ports)
      for (let next; (next = receiveMessageOnPort(port)); received++) yield next.message as Reply;
    if (received < expected && Atomics.wait(counters, REPLIED, sent, PATIENCE_MS) === 'timed-out')
      throw new Error('A thread has stopped, perhaps for lack of memory. SURFLOOP_THREADS=1 does without threads.');
  }
}

/** Shares a command's work among the cores, if its arguments name large enough files. The threads end with the process. */
export function useCores(purpose: Purpose, args: readonly string[]): void {
  const bytes = args.reduce((sum, arg) => sum + bytesIn([arg]), 0);
  const threads = Math.min(MOST_THREADS, Number.parseInt(process.env.SURFLOOP_THREADS ?? '') || availableParallelism());
  if (threads > 1 && bytes >= WORTHWHILE_BYTES) usePool(new ThreadPool(purpose, threads - 1));
}
