import type { MessagePort } from 'node:worker_threads';

/** What each of the pool's threads is told of a task. */
export interface Job {
  readonly name: string;
  readonly input: object;
  readonly parts: number;
  /** Shared. It counts the parts that were taken, and the replies that were sent. */
  readonly counters: Int32Array;
  readonly replies: MessagePort;
}

export type Reply = { readonly part: number; readonly output: unknown } | { readonly failure: string };

export const [TAKEN, REPLIED] = [0, 1];

/** The parts that no thread has yet, one at a time. */
export function* untakenParts({ counters, parts }: Pick<Job, 'counters' | 'parts'>): Generator<number> {
  for (let part; (part = Atomics.add(counters, TAKEN, 1)) < parts;) yield part;
}
