import { concatMap, defer, filter, finalize, ignoreElements, merge, retry, takeUntil, tap, timer, Subject } from 'rxjs';
import type { Observable } from 'rxjs';
import { DeviceError, type Batch, type DeviceLog, type Scanner } from '../device.js';
import { endOnSilence, type Patience } from '../scan-end.js';
import { LinkLost, TOO_LARGE, type Chunk, type Link } from '../transport/link.js';
import type { Connector } from '../transport/open-link.js';
import { withLink } from '../transport/with-link.js';
import { Envelopes } from './envelope.js';
import { pointsOf } from './sensor-messages.js';

export interface RosbridgeOptions extends Patience {
  readonly topic: string;
  readonly type: 'PointCloud2' | 'LaserScan';
  readonly compression: 'cbor' | 'none';
  /** Seconds for which a broken link is tried again. */
  readonly reconnect: number;
  /** Each message is one profile, whose place follows from its number. */
  readonly profiles?: boolean;
}

const RETRY_MS = 250;
/** After this share of the timeout with no message, the subscription is made again in its plainest form. */
const FALL_BACK_AFTER = 0.4;
const ID = 'surfloop';

/** A ROS topic behind a rosbridge server. Its points are in metres. */
export class RosbridgeScanner implements Scanner {
  readonly points$: Observable<Batch>;
  /** A message that is lost is taken to have had as many points as the last whole one. */
  dropped = 0;
  private lastSize = 1;
  private heard = false;
  private plain = false;
  private lostAt?: number;
  private status = '';

  constructor(
    connect: Connector,
    private readonly options: RosbridgeOptions,
    private readonly log: DeviceLog,
  ) {
    this.points$ = withLink(connect, (link) => this.scan(link)).pipe(
      retry({ delay: (error: unknown) => this.pause(error) }),
    );
  }

  private scan(link: Link): Observable<Batch> {
    const { options } = this;
    const envelopes = new Envelopes();
    const answered$ = new Subject<void>();
    const fallBack$ = timer(1000 * FALL_BACK_AFTER * options.timeout).pipe(
      takeUntil(answered$),
      tap(() => {
        this.plain = true;
        void link.write(JSON.stringify({ op: 'unsubscribe', id: ID, topic: options.topic }));
        this.subscribe(link);
      }),
      ignoreElements(),
    );
    const points$ = defer(() => (this.subscribe(link), link.data$)).pipe(
      concatMap((frame) => this.receive(frame, envelopes)),
      tap({ next: () => answered$.next(), complete: () => answered$.next() }),
      filter((points) => options.profiles === true || points.length > 0),
      finalize(() => {
        envelopes.abandon();
        this.dropped += envelopes.broken * this.lastSize;
      }),
    );
    return merge(fallBack$, points$).pipe(endOnSilence(options, this.log, (when) => this.noPoints(link, when)));
  }

  /**
   * A server never says that a subscription failed. It drops an oversized CBOR message where it would fragment a JSON
   * one, and ignores a subscription of the wrong type. The plain form gets round both.
   */
  private subscribe(link: Link): void {
    const { topic, type, compression } = this.options;
    // ROS 2 takes this spelling of the type too.
    const wishes = this.plain ? { compression: 'none' } : { type: `sensor_msgs/${type}`, compression };
    void link.write(JSON.stringify({ op: 'subscribe', id: ID, topic, ...wishes }));
  }

  private receive(frame: Chunk, envelopes: Envelopes): Batch[] {
    const message = envelopes.open(frame);
    if (envelopes.broken > 0) this.lose(envelopes.broken);
    envelopes.broken = 0;
    if (message?.op === 'status' && typeof message.msg === 'string' && message.msg.slice(0, 200) !== this.status) {
      this.status = message.msg.slice(0, 200);
      this.log.warn(`scanner: the server says ${JSON.stringify(this.status)}.`);
    }
    const bare = (topic: unknown): unknown => (typeof topic === 'string' ? topic.replace(/^\//, '') : undefined);
    if (message?.op !== 'publish' || bare(message.topic) !== bare(this.options.topic)) return [];
    const points = pointsOf(message.msg);
    [this.heard, this.lostAt, this.lastSize] = [true, undefined, points.length / 3 || this.lastSize];
    return [points];
  }

  private lose(messages: number): void {
    if (this.options.profiles)
      throw new DeviceError('a profile was damaged, so the places of those after it are unknown.');
    if (this.dropped === 0) this.log.warn('scanner: a message was damaged or cut short, and counts as dropped.');
    this.dropped += messages * this.lastSize;
  }

  /** Throws unless the link is worth opening again. */
  private pause(error: unknown): Observable<unknown> {
    const { reconnect, profiles } = this.options;
    if (!(error instanceof LinkLost) || error.message.includes(TOO_LARGE) || !this.heard) throw error;
    if (profiles)
      throw new DeviceError(`${error.message} Profiles were missed, so the places of later ones would be unknown.`);
    if (this.lostAt === undefined && reconnect > 0)
      this.log.warn(`scanner: ${error.message} Trying again for ${reconnect} s.`);
    this.lostAt ??= performance.now();
    if (performance.now() - this.lostAt >= 1000 * reconnect) throw error;
    return timer(RETRY_MS);
  }

  private noPoints(link: Link, when: string): DeviceError {
    const { topic } = this.options;
    const cause = this.heard
      ? 'Its messages hold no valid point, or it has stopped.'
      : "A server says nothing of a wrong topic, or of a message above its max_message_size: check both in the server's log.";
    return new DeviceError(
      `${link.name} sent no point on ${topic} ${when}. ${this.status ? `It said ${JSON.stringify(this.status)}.` : cause}`,
    );
  }
}
