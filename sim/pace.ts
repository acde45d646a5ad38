import { setImmediate, setTimeout } from 'node:timers/promises';

/** Hands batches on at `rate` points a second or, without one, as fast as they are taken. */
export async function* paced(batches: Iterable<Float64Array>, rate = Infinity): AsyncGenerator<Float64Array> {
  let due = performance.now();
  for (const batch of batches) {
    await (due > performance.now() ? setTimeout(due - performance.now()) : setImmediate());
    yield batch;
    due += (1000 * batch.length) / 3 / rate;
  }
}
