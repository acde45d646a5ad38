import { defer, finalize } from 'rxjs';
import type { Scanner } from '../drivers/device.js';
import { AskedViews, type ViewSettings } from './disc-view.js';
import { paced } from './pace.js';
import type { Part } from './part.js';

/**
 * A virtual scanner that sees a disc at a time, wherever it is told to look.
 * @param rate Points a second. Without it, as fast as they are taken.
 */
export function steeredScanner(part: Part, settings: ViewSettings, rate?: number): Scanner {
  const asked = new AskedViews(part, settings);
  async function* play(): AsyncGenerator<Float64Array> {
    for await (const profiles of asked) yield* paced(profiles, rate);
  }
  return {
    points$: defer(play).pipe(finalize(() => asked.end())),
    feedback: { next: ({ point }) => asked.ask(point), done: () => asked.end() },
  };
}
