import { Encoder } from 'cbor-x';
import type { Link } from '../../drivers/transport/link.js';
import { distance, firstContact } from '../contact.js';
import { paced } from '../pace.js';
import type { Part } from '../part.js';
import { Random } from '../random.js';
import { virtualScan, type ScanSettings } from '../virtual-scanner.js';
import { asJson, laserScan, pointCloud2, type CloudLayout, type Message } from './messages.js';

export interface RosbridgeSettings extends ScanSettings, CloudLayout {
  readonly topic: string;
  readonly type: 'PointCloud2' | 'LaserScan';
  /** Above this, a JSON message is fragmented and a CBOR one is dropped without a word. */
  readonly maxMessageSize: number;
  /** Answers a wish for CBOR in JSON, as old servers do. */
  readonly jsonOnly?: boolean;
  readonly bareNan?: boolean;
  /** Gives all fragments the id 0 and a total with a fraction, as ROS 2 servers have done. */
  readonly zeroIds?: boolean;
  /** Points a second. */
  readonly rate?: number;
}

interface Subscription {
  readonly cbor: boolean;
  readonly fragmentSize: number;
}

/** A LaserScan's sensor rides this many millimetres above z = 0, over the middle of the part's x. */
export const LASER_HEIGHT = 200;
const cbor = new Encoder({ useRecords: false, tagUint8Array: false, variableMapSize: true });

/** A rosbridge server with one topic, on which one scan is published. The scan waits while nobody can receive it. */
export class RosbridgeEmulator {
  private fragmented = 0;
  private scan?: { readonly messages: AsyncIterator<Message, void>; unsent?: Message };

  constructor(
    private readonly part: Part,
    private readonly settings: RosbridgeSettings,
  ) {}

  /** A client that comes after a broken link gets the rest of the scan. The link closes cleanly at its end. */
  async serve(link: Link): Promise<void> {
    const client: { wish?: Subscription; wake?: () => void } = {};
    const listening = link.data$.subscribe({
      next: (chunk) => {
        client.wish = this.subscription(chunk.toString(), client.wish);
        client.wake?.();
      },
      error: () => undefined,
    });
    listening.add(() => client.wake?.());
    const scan = (this.scan ??= { messages: this.messages() });
    while (!listening.closed && (scan.unsent ??= (await scan.messages.next()).value ?? undefined)) {
      const frames = client.wish ? this.frames(scan.unsent, client.wish) : [];
      if (frames.length === 0) await new Promise<void>((resolve) => listening.add((client.wake = resolve)));
      else scan.unsent = undefined;
      for (const frame of frames) await link.write(frame);
    }
    if (!listening.closed) this.scan = undefined;
    await link.close();
  }

  /** As a real server does, it passes over a request that it cannot meet in silence. */
  private subscription(text: string, before?: Subscription): Subscription | undefined {
    const { topic, type, jsonOnly, maxMessageSize } = this.settings;
    try {
      const request = JSON.parse(text) as {
        op?: string;
        topic?: string;
        type?: string;
        compression?: string;
        fragment_size?: number;
      };
      if (request.topic !== topic || !(request.type ?? type).endsWith(type)) return before;
      if (request.op !== 'subscribe') return request.op === 'unsubscribe' ? undefined : before;
      return {
        cbor: request.compression === 'cbor' && !jsonOnly,
        fragmentSize: Math.min(maxMessageSize, request.fragment_size || Infinity),
      };
    } catch {
      return before;
    }
  }

  private frames(msg: Message, wish: Subscription): (string | Buffer)[] {
    const { topic, maxMessageSize, bareNan = false } = this.settings;
    const publication = { op: 'publish', topic, msg };
    if (wish.cbor) return [Buffer.from(cbor.encode(publication))].filter(({ length }) => length <= maxMessageSize);
    const text = asJson(publication, bareNan);
    const size = wish.fragmentSize;
    if (text.length <= size) return [text];
    const total = Math.ceil(text.length / size);
    const [id, stated] = this.settings.zeroIds ? [0, total + 0.4] : [String(++this.fragmented), total];
    return Array.from({ length: total }, (_, num) =>
      JSON.stringify({ op: 'fragment', id, data: text.slice(num * size, (num + 1) * size), num, total: stated }),
    );
  }

  private async *messages(): AsyncGenerator<Message, void> {
    const { part, settings } = this;
    const random = new Random(settings.seed, 2);
    const [[x0, x1], [y0, y1]] = [part.bounds.x, part.bounds.y];
    const rays = Math.max(2, Math.round(Math.sqrt((settings.points * (x1 - x0)) / (y1 - y0))));
    const pitch = (y1 - y0) / Math.max(1, Math.round(settings.points / rays));
    const halfAngle = Math.atan((x1 - x0) / 2 / (LASER_HEIGHT - part.bounds.z[1]));
    const rangeOf = (ray: number, y: number): number => {
      const slope = Math.tan(halfAngle * ((2 * ray) / (rays - 1) - 1));
      const at = (z: number): [number, number, number] => [(x0 + x1) / 2 + slope * (LASER_HEIGHT - z), y, z];
      const [top, bottom] = [part.bounds.z[1] + 1, part.bounds.z[0] - 1];
      const share = firstContact(part, at(top), at(bottom), 0) ?? NaN;
      return distance(at(LASER_HEIGHT), at(top + share * (bottom - top))) + random.gaussian(settings.sigma);
    };
    let seq = 0;
    for await (const profile of paced(virtualScan(part, settings), settings.rate)) {
      const y = y0 + (seq + 0.5) * pitch;
      if (settings.type === 'PointCloud2') yield pointCloud2(profile, seq++, settings);
      else
        yield laserScan(
          Array.from({ length: rays }, (_, ray) => rangeOf(ray, y)),
          halfAngle,
          seq++,
          settings,
        );
    }
  }
}
