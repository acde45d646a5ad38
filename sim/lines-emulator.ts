import { setImmediate } from 'node:timers/promises';
import type { Link } from '../drivers/transport/link.js';
import type { Part } from './part.js';
import { Random } from './random.js';
import { virtualScan, type ScanSettings } from './virtual-scanner.js';

export interface LinesSettings extends ScanSettings {
  /** Cuts the text into pieces of 1 to this many bytes, wherever that falls. */
  readonly split?: number;
}

/** Sends one scan as `x y z` lines, with every digit, and closes the link. */
export async function serveLines(link: Link, part: Part, settings: LinesSettings): Promise<void> {
  const listening = link.data$.subscribe({ error: () => undefined });
  const random = new Random(settings.seed, 2);
  await link.write('# surfloop simulated scanner\n');
  for (const profile of virtualScan(part, settings)) {
    if (listening.closed) break;
    let text = '';
    for (let at = 0; at < profile.length; at += 3) text += `${profile[at]} ${profile[at + 1]} ${profile[at + 2]}\n`;
    for (let at = 0, size; at < text.length; at += size) {
      size = settings.split === undefined ? text.length : 1 + Math.floor(random.uniform(0, settings.split));
      await link.write(text.slice(at, at + size));
    }
    await setImmediate();
  }
  await link.close();
}
