import { concatMap, concatWith, defer, EMPTY, filter, finalize, identity, ignoreElements, interval } from 'rxjs';
import { merge, retry, Subject, takeUntil, tap, timer, type Observable } from 'rxjs';
import { DeviceError, type Batch, type DeviceLog, type Feedback, type Scanner } from '../device.js';
import { NoReturns, USUAL_MARKERS } from '../no-returns.js';
import { bare, headerOf, type Header } from '../ros/fields.js';
import { pointsOf } from '../ros/sensor-messages.js';
import { endOnSilence, type Patience } from '../scan-end.js';
import { LinkLost, TOO_LARGE, type Chunk, type Link } from '../transport/link.js';
import type { Connector } from '../transport/open-link.js';
import { Outbox } from '../transport/outbox.js';
import { withLink } from '../transport/with-link.js';
import { Envelopes } from './envelope.js';
import { Numbering } from './numbering.js';
import { advertise, poseStamped, publish, subscribe } from './requests.js';
import { WaitingClouds } from './waiting-clouds.js';

export interface RosbridgeOptions extends Patience {
  readonly topic: string;
  readonly type: 'PointCloud2' | 'LaserScan';
  readonly compression: 'cbor' | 'none';
  /** Seconds for which a broken link is tried again. */
  readonly reconnect: number;
  /** Each message is one profile, whose place follows from its number. */
  readonly profiles?: boolean;
  /** The values of z that stand for no return. */
  readonly noReturn?: readonly number[];
  /** The frame that TF is to bring the clouds into, and the seconds that a cloud may wait for its transforms. */
  readonly tf?: { readonly frame: string; readonly wait: number };
  /** Where the next view and the end of the scan are published, for a scanner that is told where to look. */
  readonly feedbackTopics?: { readonly view: string; readonly done: string };
}

const RETRY_MS = 250;
/** How often the clouds that wait for a transform are looked at. */
const TICK_MS = 50;
/** After this share of the timeout with no message, the subscription is made again in its plainest form. */
const FALL_BACK_AFTER = 0.4;
/** A server may then send its first message twice. The copy is looked for among this many. */
const MAY_REPEAT = 16;

const clock = (): number => performance.now() / 1000;

/** A ROS topic behind a rosbridge server. Its points are in metres. */
export class RosbridgeScanner implements Scanner {
  readonly points$: Observable<Batch>;
  readonly feedback?: Feedback;
  private readonly markers: NoReturns;
  private readonly clouds?: WaitingClouds;
  private readonly numbering = new Numbering();
  private readonly outbox = new Outbox();
  /** In messages. */
  private damaged = 0;
  private lastSize = 1;
  /** Of the latest cloud. */
  private header?: Header;
  /** The first messages after the fall-back. Undefined until there has been one. */
  private sinceFallBack?: string[];
  private lostAt?: number;
  private status = '';

  constructor(
    connect: Connector,
    private readonly options: RosbridgeOptions,
    private readonly log: DeviceLog,
  ) {
    const { tf, feedbackTopics: topics, profiles } = options;
    this.markers = new NoReturns(options.noReturn ?? USUAL_MARKERS.ros);
    this.clouds = tf && new WaitingClouds(bare(tf.frame), tf.wait, log);
    this.points$ = withLink(connect, (link) => this.scan(link)).pipe(
      retry({ delay: (error: unknown) => this.pause(error) }),
      concatWith(defer(() => (tf || profiles ? [] : this.markers.loneOrigin()))),
      finalize(() => this.sumUp()),
    );
    this.feedback = topics && {
      inOwnFrame: true,
      next: (view) =>
        this.outbox.send(publish(topics.view, poseStamped(view, bare(tf?.frame ?? this.header?.frame)), true)),
      done: () => this.outbox.send(publish(topics.done, {}, false)),
    };
  }

  /** A message that is lost is taken to have had as many points as the last whole one. */
  get dropped(): number {
    // A damaged message leaves a gap in the numbers too.
    return Math.max(this.damaged, this.numbering.missing) * this.lastSize + (this.clouds?.dropped ?? 0);
  }

  get noReturns(): number {
    return this.markers.count;
  }

  private scan(link: Link): Observable<Batch> {
    const { options, clouds, feedback } = this;
    const envelopes = new Envelopes();
    const [answered$, closed$] = [new Subject<void>(), new Subject<void>()];
    const fallBack$ = timer(1000 * FALL_BACK_AFTER * options.timeout).pipe(
      takeUntil(merge(answered$, closed$)),
      tap(() => {
        this.sinceFallBack = [];
        this.subscribe(link);
      }),
      ignoreElements(),
    );
    const arriving$ = link.data$.pipe(
      concatMap((frame) => this.receive(frame, envelopes, answered$)),
      tap({ complete: () => closed$.next() }),
      concatWith(defer(() => clouds?.due(Infinity) ?? [])),
      finalize(() => {
        envelopes.abandon();
        this.damaged += envelopes.broken;
      }),
    );
    const due$ = interval(TICK_MS).pipe(
      takeUntil(closed$),
      concatMap(() => clouds?.due(clock()) ?? []),
    );
    // A cloud that waits for its transforms is no silence.
    const wait = options.tf?.wait ?? 0;
    const patience = { timeout: options.timeout + wait, idle: options.idle + wait };
    this.introduce(link);
    return merge(fallBack$, clouds ? due$ : EMPTY, arriving$).pipe(
      filter((points) => points.length > 0 || options.profiles === true || feedback !== undefined),
      feedback ? identity : endOnSilence(patience, this.log, (when) => this.noPoints(link, when)),
      this.outbox.over(link),
    );
  }

  private introduce(link: Link): void {
    const { tf, feedbackTopics } = this.options;
    // In JSON, which a server never drops for its size.
    for (const topic of tf ? ['/tf_static', '/tf'] : [])
      void link.write(subscribe(topic, { type: 'tf2_msgs/TFMessage', compression: 'none' }));
    this.subscribe(link);
    if (!feedbackTopics) return;
    // The first view goes out before any node has had time to connect, so it is latched. An old "done" must not be.
    void link.write(advertise(feedbackTopics.view, 'geometry_msgs/PoseStamped', true));
    void link.write(advertise(feedbackTopics.done, 'std_msgs/Empty', false));
  }

  /**
   * A server never says that a subscription failed. It drops an oversized CBOR message where it would fragment a JSON
   * one, and ignores a subscription of the wrong type. The plain form gets round both. It is not preceded by an
   * unsubscription, which would lose the clouds that are on their way to the server.
   */
  private subscribe(link: Link): void {
    const { topic, type, compression } = this.options;
    const wishes = this.sinceFallBack ? { compression: 'none' } : { type: `sensor_msgs/${type}`, compression };
    void link.write(subscribe(topic, wishes));
  }

  private receive(frame: Chunk, envelopes: Envelopes, answered$: Subject<void>): Batch[] {
    const message = envelopes.open(frame);
    if (envelopes.broken > 0) this.lose(envelopes.broken);
    envelopes.broken = 0;
    if (message?.op === 'status' && typeof message.msg === 'string' && message.msg.slice(0, 200) !== this.status) {
      this.status = message.msg.slice(0, 200);
      this.log.warn(`scanner: the server says ${JSON.stringify(this.status)}.`);
    }
    if (message?.op !== 'publish') return [];
    const topic = bare(message.topic);
    if (topic === 'tf' || topic === 'tf_static')
      this.clouds?.tree.add(message.msg, topic === 'tf' ? 'moving' : 'static');
    if (topic !== bare(this.options.topic)) return [];
    answered$.next();
    if (!this.header && this.sinceFallBack && envelopes.joined > 0 && this.options.compression === 'cbor') {
      this.log.warn(
        'scanner: the clouds are too large for the server to send as CBOR. Any that it dropped before this one cannot ' +
          'be counted. Set scanner.compression to none.',
      );
    }
    return this.cloud(message.msg);
  }

  private cloud(message: unknown): Batch[] {
    const [header, points] = [headerOf(message), pointsOf(message, this.markers)];
    const { sinceFallBack: earlier } = this;
    // With no stamp, two like profiles of a flat part would pass for copies.
    if (earlier && earlier.length < MAY_REPEAT && header.stamp > 0) {
      const key = JSON.stringify([header, points.length, points.reduce((sum, value) => sum + value, 0)]);
      if (earlier.includes(key)) return [];
      earlier.push(key);
    }
    this.numbering.note(header);
    [this.header, this.lostAt, this.lastSize] = [header, undefined, points.length / 3 || this.lastSize];
    return this.clouds?.add(header, points, clock()) ?? [points];
  }

  private lose(messages: number): void {
    if (this.options.profiles)
      throw new DeviceError('a profile was damaged, so the places of those after it are unknown.');
    if (this.damaged === 0) this.log.warn('scanner: a message was damaged or cut short, and counts as dropped.');
    this.damaged += messages;
  }

  private sumUp(): void {
    this.clouds?.close();
    const missing = this.numbering.missing - this.damaged;
    if (missing <= 0) return;
    const effect = this.options.profiles ? ' The profiles after each were placed as if none were missing.' : '';
    this.log.warn(`scanner: by their numbers, ${missing} of the messages never came, and count as dropped.${effect}`);
  }

  /** Throws unless the link is worth opening again. */
  private pause(error: unknown): Observable<unknown> {
    const { reconnect, profiles } = this.options;
    if (!(error instanceof LinkLost) || error.message.includes(TOO_LARGE) || !this.header) throw error;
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
    const problem = this.clouds?.problem;
    if (problem) return new DeviceError(`no cloud on ${topic} could be placed ${when}. There is ${problem}.`);
    const cause = this.header
      ? 'Its messages hold no valid point, or it has stopped.'
      : "A server says nothing of a wrong topic, or of a message above its max_message_size: check both in the server's log.";
    return new DeviceError(
      `${link.name} sent no point on ${topic} ${when}. ${this.status ? `It said ${JSON.stringify(this.status)}.` : cause}`,
    );
  }
}
