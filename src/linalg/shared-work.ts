import { clamp } from './vector.js';

/**
 * Work in parts that any thread can do. The parts depend only on the input, and their results are used in order, so the
 * outcome is the same on any number of cores. A task that threads are to share is listed in src/run/pool-tasks.ts.
 */
export interface Task<Input extends object, Output> {
  readonly name: string;
  /**
   * Called once in each thread that takes a part. The input and the outputs must be plain data. Typed arrays at the input's top
   * level may be written to, and keep the task in one thread unless they are from `sharedArray`. Deeper ones are copied.
   */
  prepare(input: Input): (part: number, parts: number) => Output;
}

export interface Pool {
  /** Other threads start on the parts at once. The function that is returned does those that are left, and waits for theirs. */
  begin<Input extends object, Output>(task: Task<Input, Output>, input: Input, parts: number): () => Output[];
}

/** Handing over a part costs about as much as a pass over a tenth of this many points. */
const POINTS_PER_PART = 100_000;

let pool: Pool | undefined;

/** Without a pool, all work stays in the calling thread. */
export function usePool(threads: Pool | undefined): void {
  pool = threads;
}

/** An array of zeros that the pool's threads can see, if there is a pool. */
export function sharedArray<Numbers>(
  Type: { new (buffer: ArrayBufferLike): Numbers; readonly BYTES_PER_ELEMENT: number },
  length: number,
): Numbers {
  return new Type(new (pool ? SharedArrayBuffer : ArrayBuffer)(length * Type.BYTES_PER_ELEMENT));
}

/** Starts a task, so that the caller can do something else before it asks for the parts' results. */
export function begin<Input extends object, Output>(
  task: Task<Input, Output>,
  input: Input,
  parts = 1,
): () => Output[] {
  const isShared = (value: unknown): boolean => !ArrayBuffer.isView(value) || value.buffer instanceof SharedArrayBuffer;
  return pool && Object.values(input).every(isShared)
    ? pool.begin(task, input, parts)
    : () => alone(task, input, parts);
}

export const shareOut = <Input extends object, Output>(
  task: Task<Input, Output>,
  input: Input,
  parts: number,
): Output[] => (parts > 1 ? begin(task, input, parts)() : alone(task, input, parts));

function alone<Input extends object, Output>(task: Task<Input, Output>, input: Input, parts: number): Output[] {
  const work = task.prepare(input);
  return Array.from({ length: parts }, (_, part) => work(part, parts));
}

/** Into how many parts so many points are divided. */
export const partsFor = (count: number, most = 32): number => clamp(Math.floor(count / POINTS_PER_PART), 1, most);

/** The first of a part's items, and the first after it. */
export const rangeOf = (count: number, part: number, parts: number): [from: number, to: number] => [
  Math.floor((count * part) / parts),
  Math.floor((count * (part + 1)) / parts),
];

/** A part's x, y, z triples. */
export function pointsOfPart(points: Float64Array, part: number, parts: number): Float64Array {
  const [from, to] = rangeOf(points.length / 3, part, parts);
  return points.subarray(3 * from, 3 * to);
}
