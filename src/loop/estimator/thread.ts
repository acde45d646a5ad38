import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../input-error.js';
import type { Estimator, EstimatorSetup } from './estimator.js';
import type { Reply, Request } from './worker.js';

/** A worker that has finished a run waits this long for the next, which then finds its code loaded and compiled. */
const IDLE_MS = 60_000;
const MOST_IDLE = 4;

const idle = new Map<Worker, NodeJS.Timeout>();

function hire(): Worker {
  for (const [worker, timer] of idle) {
    idle.delete(worker);
    clearTimeout(timer);
    worker.ref();
    return worker;
  }
  return new Worker(createRequire(import.meta.url).resolve('#estimator-worker'), { execArgv: [] });
}

function dismiss(worker: Worker): void {
  const end = (): void => {
    idle.delete(worker);
    void worker.terminate();
  };
  if (idle.size >= MOST_IDLE) return end();
  worker.unref();
  idle.set(worker, setTimeout(end, IDLE_MS).unref());
}

/** An `Estimator` in a worker thread. Calls are answered in their order, and the main thread never waits on a solve. */
export class EstimatorThread {
  private readonly worker = hire();
  private readonly waiting: { resolve: (value: unknown) => void; reject: (error: Error) => void }[] = [];
  private failure?: Error;

  private readonly onReply = (reply: Reply): void => {
    const caller = this.waiting.shift();
    if ('value' in reply) caller?.resolve(reply.value);
    else caller?.reject(reply.isBadInput ? new InputError(reply.error.message) : reply.error);
  };

  private readonly onDeath = (error: Error): void => {
    this.failure = error;
    for (const { reject } of this.waiting.splice(0)) reject(error);
  };

  constructor() {
    this.worker.on('message', this.onReply).on('error', this.onDeath);
  }

  async start(setup: EstimatorSetup): Promise<void> {
    await this.send({ method: 'start', args: [setup] });
  }

  call<Method extends keyof Estimator>(
    method: Method,
    ...args: Parameters<Estimator[Method]>
  ): Promise<ReturnType<Estimator[Method]>> {
    return this.send({ method, args }) as Promise<ReturnType<Estimator[Method]>>;
  }

  async close(): Promise<void> {
    await this.send({ method: 'end', args: [] }).catch(() => undefined);
    this.worker.off('message', this.onReply).off('error', this.onDeath);
    if (!this.failure) dismiss(this.worker);
  }

  private send(request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.worker.postMessage(request, voxelsIn(request.args));
      this.waiting.push({ resolve, reject });
    });
  }
}

/** The voxels that are sent are a copy already, and a large one, so they are handed over. */
function voxelsIn(value: unknown): ArrayBuffer[] {
  if (Array.isArray(value)) return value.flatMap(voxelsIn);
  const { scans, voxels } = (value ?? {}) as { scans?: unknown; voxels?: { records: Float64Array<ArrayBuffer> } };
  return voxels ? [voxels.records.buffer] : scans ? voxelsIn(scans) : [];
}
