import { setImmediate, setTimeout } from 'node:timers/promises';
import { defer } from 'rxjs';
import type { Scanner } from '../device.js';

/** At a set rate, batches are cut to this many a second. */
const BATCHES_PER_SECOND = 20;

/**
 * Plays stored batches as a scanner would send them.
 * @param rate Points a second. Without it, as fast as they are taken.
 */
export function replayScanner(
  open: () => AsyncIterable<Float64Array> | Iterable<Float64Array>,
  rate?: number,
): Scanner {
  async function* play(): AsyncGenerator<Float64Array> {
    const startedAt = performance.now();
    let sent = 0;
    for await (const batch of open()) {
      const size = rate === undefined ? batch.length : 3 * Math.ceil(rate / BATCHES_PER_SECOND);
      for (let at = 0; at < batch.length; at += size) {
        // Either wait lets timers and signals through between batches.
        await (rate === undefined ? setImmediate() : setTimeout(startedAt + (1000 * sent) / rate - performance.now()));
        const part = batch.subarray(at, at + size);
        sent += part.length / 3;
        yield part;
      }
    }
  }
  return { points$: defer(play) };
}
