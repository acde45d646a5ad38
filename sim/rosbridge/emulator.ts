import { Encoder } from 'cbor-x';
import type { Link } from '../../drivers/transport/link.js';
import { AskedViews } from '../disc-view.js';
import type { Part } from '../part.js';
import { transformsAt, WORK_FRAME } from './arm.js';
import { asJson, METRE } from './messages.js';
import { publications, type Publication, type SensorSettings } from './publications.js';

export interface RosbridgeSettings extends SensorSettings {
  /** Above this, a JSON message is fragmented and a CBOR one is dropped without a word. */
  readonly maxMessageSize: number;
  /** Answers a wish for CBOR in JSON, as old servers do. */
  readonly jsonOnly?: boolean;
  readonly bareNan?: boolean;
  /** Gives all fragments the id 0 and a total with a fraction, as ROS 2 servers have done. */
  readonly zeroIds?: boolean;
}

interface Subscription {
  readonly cbor: boolean;
  readonly fragmentSize: number;
}

interface Request {
  readonly op?: string;
  readonly topic?: string;
  readonly type?: string;
  readonly compression?: string;
  readonly fragment_size?: number;
  readonly msg?: { header: { frame_id?: string }; pose: { position: Record<'x' | 'y', number> } };
}

interface Client {
  readonly link: Link;
  readonly wishes: Map<string, Subscription>;
  readonly advertised: Set<string>;
  wake?: () => void;
}

interface Scan {
  readonly asked: AskedViews;
  readonly messages: AsyncIterator<Publication, void>;
  /** It stays here until a client has been sent it. */
  next?: Promise<IteratorResult<Publication, void>>;
}

const [VIEW_TOPIC, DONE_TOPIC] = ['/surfloop/next_view', '/surfloop/done'];
const TYPES: Partial<Record<string, string>> = {
  '/tf': 'TFMessage',
  '/tf_static': 'TFMessage',
  [VIEW_TOPIC]: 'PoseStamped',
  [DONE_TOPIC]: 'Empty',
};
const cbor = new Encoder({ useRecords: false, tagUint8Array: false, variableMapSize: true });

/** A rosbridge server with one sensor, which publishes one scan. The scan waits while nobody can receive it. */
export class RosbridgeEmulator {
  private fragmented = 0;
  private scan?: Scan;

  constructor(
    private readonly part: Part,
    private readonly settings: RosbridgeSettings,
  ) {}

  /** A client that comes after a broken link gets the rest of the scan. The link closes cleanly at its end. */
  async serve(link: Link): Promise<void> {
    const scan = (this.scan ??= this.newScan());
    const client: Client = { link, wishes: new Map(), advertised: new Set() };
    const listening = link.data$.subscribe({
      next: (chunk) => {
        try {
          this.obey(JSON.parse(chunk.toString()) as Request, client, scan.asked);
        } catch {
          // As a real server does, it passes over a request that it cannot meet in silence.
        }
        client.wake?.();
      },
      error: () => undefined,
    });
    listening.add(() => client.wake?.());
    const woken = (): Promise<undefined> => new Promise((resolve) => (client.wake = () => resolve(undefined)));
    while (!listening.closed) {
      const next = await Promise.race([(scan.next ??= scan.messages.next()), woken()]);
      if (next?.done) {
        this.scan = undefined;
        break;
      }
      if (!next) continue;
      const frames = this.frames(next.value, client);
      const isCloud = next.value.topic === this.settings.topic;
      if (isCloud ? frames.length === 0 : !client.wishes.has(this.settings.topic)) await woken();
      else {
        scan.next = undefined;
        for (const frame of frames) await link.write(frame);
      }
    }
    await link.close();
  }

  private newScan(): Scan {
    const asked = new AskedViews(this.part, this.settings);
    return { asked, messages: publications(this.part, this.settings, asked) };
  }

  private obey({ op, topic = '', msg, ...request }: Request, client: Client, asked: AskedViews): void {
    const { settings } = this;
    const type = topic === settings.topic ? settings.type : TYPES[topic];
    if (type === undefined || !(request.type ?? type).endsWith(type)) return;
    if (op === 'unsubscribe') client.wishes.delete(topic);
    if (op === 'advertise') client.advertised.add(topic);
    if (op === 'subscribe') {
      client.wishes.set(topic, {
        cbor: request.compression === 'cbor' && !settings.jsonOnly,
        fragmentSize: Math.min(settings.maxMessageSize, request.fragment_size || Infinity),
      });
      const latched = topic === '/tf_static' && settings.moving ? transformsAt(0, true, settings) : undefined;
      for (const frame of latched ? this.frames({ topic, msg: latched }, client) : []) void client.link.write(frame);
    }
    if (op !== 'publish' || !client.advertised.has(topic)) return;
    if (topic === DONE_TOPIC) asked.end();
    else if (msg && (!settings.moving || msg.header.frame_id === WORK_FRAME))
      asked.ask([METRE * msg.pose.position.x, METRE * msg.pose.position.y]);
  }

  private frames({ topic, msg }: Publication, { wishes }: Client): (string | Buffer)[] {
    const { maxMessageSize, bareNan = false } = this.settings;
    const [publication, wish] = [{ op: 'publish', topic, msg }, wishes.get(topic)];
    if (!wish) return [];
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
}
