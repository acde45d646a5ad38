import type { Link } from '../drivers/transport/link.js';
import { paced } from './pace.js';
import type { Part } from './part.js';
import { Random } from './random.js';
import { virtualScan, type ScanSettings } from './virtual-scanner.js';

export interface LinesSettings extends ScanSettings {
  /** Cuts the stream into pieces of 1 to this many bytes, wherever that falls. Packed WebSocket frames stay whole. */
  readonly split?: number;
  readonly format?: 'text' | 'float32' | 'float64';
  /** Sends only x and z, as a line scanner does. */
  readonly profiles?: boolean;
  /** Points a second. */
  readonly rate?: number;
}

function encode(profile: Float64Array, { format = 'text', profiles }: LinesSettings): string | Buffer {
  const numbers = profiles ? profile.filter((_, at) => at % 3 !== 1) : profile;
  if (format !== 'text') return Buffer.from((format === 'float32' ? Float32Array : Float64Array).from(numbers).buffer);
  const width = profiles ? 2 : 3;
  let text = '';
  for (let at = 0; at < numbers.length; at += width) text += `${numbers.subarray(at, at + width).join(' ')}\n`;
  return profiles ? `${text || '0 nan\n'}\n` : text;
}

/** Sends one scan, with every digit, and closes the link. */
export async function serveLines(link: Link, part: Part, settings: LinesSettings): Promise<void> {
  const listening = link.data$.subscribe({ error: () => undefined });
  const random = new Random(settings.seed, 2);
  const isText = (settings.format ?? 'text') === 'text';
  const split = isText || link.kind !== 'websocket' ? settings.split : undefined;
  if (isText) await link.write('# surfloop simulated scanner\n');
  for await (const profile of paced(virtualScan(part, settings), settings.rate)) {
    if (listening.closed) break;
    const data = encode(profile, settings);
    if (split === undefined) await link.write(data);
    for (let at = 0, size; split !== undefined && at < data.length; at += size) {
      size = 1 + Math.floor(random.uniform(0, split));
      await link.write(typeof data === 'string' ? data.slice(at, at + size) : data.subarray(at, at + size));
    }
  }
  await link.close();
}
