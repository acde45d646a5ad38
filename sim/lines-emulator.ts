import type { Chunk, Link } from '../drivers/transport/link.js';
import { AskedViews, scansOf, type ViewSettings } from './disc-view.js';
import { paced } from './pace.js';
import type { Part } from './part.js';
import { Random } from './random.js';

export interface LinesSettings extends ViewSettings {
  /** Cuts the stream into pieces of 1 to this many bytes, wherever that falls. Packed WebSocket frames stay whole. */
  readonly split?: number;
  readonly format?: 'text' | 'float32' | 'float64';
  /** Sends only x and z, as a line scanner does. */
  readonly profiles?: boolean;
  /** Points a second. */
  readonly rate?: number;
}

const LONGEST_REQUEST = 1000;

function encode(profile: Float64Array, { format = 'text', profiles, view }: LinesSettings): string | Buffer {
  // A view of nothing is answered with one ray that had no return.
  const rays = view !== undefined && profile.length === 0 ? Float64Array.of(NaN, NaN, NaN) : profile;
  const numbers = profiles ? rays.filter((_, at) => at % 3 !== 1) : rays;
  if (format !== 'text') return Buffer.from((format === 'float32' ? Float32Array : Float64Array).from(numbers).buffer);
  const width = profiles ? 2 : 3;
  let text = '';
  for (let at = 0; at < numbers.length; at += width) text += `${numbers.subarray(at, at + width).join(' ')}\n`;
  return profiles ? `${text || '0 nan\n'}\n` : text;
}

/** Takes `next X Y Z I J K` and `done` from text that is cut anywhere. */
function obeying(asked: AskedViews): (chunk: Chunk) => void {
  let rest = '';
  return (chunk) => {
    const lines = (rest + chunk.toString()).split('\n');
    rest = lines.pop()?.slice(0, LONGEST_REQUEST) ?? '';
    for (const [word, ...numbers] of lines.map((line) => line.trim().split(' '))) {
      if (word === 'done') asked.end();
      if (word === 'next' && numbers.length === 6) asked.ask(numbers.map(Number));
    }
  };
}

/** Sends one scan, with every digit, and closes the link. With a `view`, that is each view it is asked for, until `done`. */
export async function serveLines(link: Link, part: Part, settings: LinesSettings): Promise<void> {
  const asked = new AskedViews(part, settings);
  const listening = link.data$.subscribe({ next: obeying(asked), error: () => undefined });
  listening.add(() => asked.end());
  const random = new Random(settings.seed, 2);
  const isText = (settings.format ?? 'text') === 'text';
  const split = isText || link.kind !== 'websocket' ? settings.split : undefined;
  if (isText) await link.write('# surfloop simulated scanner\n');
  for await (const profiles of scansOf(part, settings, asked)) {
    for await (const profile of paced(profiles, settings.rate)) {
      if (listening.closed) break;
      const data = encode(profile, settings);
      if (split === undefined) await link.write(data);
      for (let at = 0, size; split !== undefined && at < data.length; at += size) {
        size = 1 + Math.floor(random.uniform(0, split));
        await link.write(typeof data === 'string' ? data.slice(at, at + size) : data.subarray(at, at + size));
      }
    }
  }
  await link.close();
}
