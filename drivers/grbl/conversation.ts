import { DeviceError } from '../device.js';
import { inSeconds, LineChannel } from '../transport/line-channel.js';
import type { Link } from '../transport/link.js';
import { HOUSEKEEPING, parseReply, REALTIME, type Reply, type Status } from './codec.js';
import { alarmMessage, errorMessage, stateMessage, type Dialect } from './messages.js';

/** GRBL's manual advises at most five polls a second. */
const POLL_SECONDS = 0.25;
/** Long enough for replies that are on their way to arrive. */
const QUIET_SECONDS = 0.1;
/** A controller that has just been moving leaves up to twenty reports without the overrides. */
const OVERRIDE_POLLS = 24;

/** The controller answered a line with `error:N`, and did not carry it out. */
export class Refusal extends DeviceError {}

export class Alarm extends DeviceError {
  constructor(
    readonly code: number,
    dialect: Dialect,
  ) {
    super(alarmMessage(code, dialect));
  }
}

/** One line at a time and its answer, among the reports, alarms and banners that can come at any moment. */
export class Conversation {
  readonly channel: LineChannel;
  dialect: Dialect = 'GRBL';
  /** The work offset in the latest report that had one. */
  reportedOffset?: Status['offset'];
  /** The feed override in the latest report that had one, in per cent. */
  override?: number;
  /** A banner has come that no reset of ours asked for. */
  restarted = false;
  /** Sees each report that comes during a command, and may end the wait by throwing. */
  watch?: () => void;

  /** @param timeout In seconds. */
  constructor(
    link: Link,
    private readonly timeout: number,
  ) {
    let binary = false;
    this.channel = new LineChannel(link, (chunk) => {
      binary ||= typeof chunk !== 'string';
      return typeof chunk !== 'string' || !(binary || HOUSEKEEPING.test(chunk));
    });
  }

  /** Waits for the controller to boot and to end any move that an earlier program left it with. */
  async greet(): Promise<Status> {
    const deadline = inSeconds(this.timeout);
    let status: Status | undefined;
    let noise = false;
    while (performance.now() < deadline && (!status || /^(Run|Jog|Home|Hold:1)/.test(status.state))) {
      this.channel.send(REALTIME.status);
      let until = inSeconds(POLL_SECONDS);
      for (let line; performance.now() < deadline && (line = await this.channel.next(until));) {
        const reply = parseReply(line);
        if (/^(Grbl 0\.|<\w+,MPos)/.test(line)) {
          throw new DeviceError('this firmware is an old GRBL or Smoothieware. It takes GRBL 1.1.');
        }
        this.note(reply);
        noise ||= reply.kind === 'noise';
        if (reply.kind === 'banner') [status, this.restarted] = [undefined, true];
        if (reply.kind === 'status' && !status) until = inSeconds(QUIET_SECONDS);
        if (reply.kind === 'status') status = reply;
      }
    }
    if (status) return status;
    const advice = noise
      ? 'What it sent is not GRBL: check probe.driver and probe.baud.'
      : 'Is the controller on? After a limit alarm it stays silent until it is reset.';
    throw new DeviceError(`${this.channel.link.name} gave no status report in ${this.timeout} s. ${advice}`);
  }

  async status(): Promise<Status> {
    this.catchUp();
    const deadline = inSeconds(this.timeout);
    while (performance.now() < deadline) {
      this.channel.send(REALTIME.status);
      const until = Math.min(deadline, inSeconds(4 * POLL_SECONDS));
      for (let reply; performance.now() < deadline && (reply = await this.next(until));) {
        if (reply.kind === 'status') return reply;
      }
    }
    throw this.silence('a status request');
  }

  /**
   * Sends a line and gathers the values that come before its `ok`. A long wait goes on for as long as the reports show
   * the machine moving, up to `seconds` beyond the timeout.
   */
  async ask(line: string, seconds = 0, mayFallSilent = false): Promise<Map<string, string>> {
    this.catchUp();
    this.channel.send(`${line}\n`);
    const values = new Map<string, string>();
    const limit = inSeconds(this.timeout + seconds);
    let stalled = mayFallSilent ? limit : inSeconds(this.timeout);
    let last: (Status & { heardAt: number }) | undefined;
    for (let poll = inSeconds(POLL_SECONDS); performance.now() < Math.min(stalled, limit);) {
      const reply = await this.next(Math.min(poll, stalled));
      if (reply?.kind === 'ok') return values;
      if (reply?.kind === 'error') throw new Refusal(errorMessage(reply.code, line));
      if (reply?.kind === 'value') values.set(reply.name, reply.text);
      if (reply?.kind === 'status') {
        this.watch?.();
        const moved = last && reply.position.join() !== last.position.join();
        if (moved) stalled = Math.max(stalled, inSeconds(this.timeout));
        last = { ...reply, heardAt: performance.now() };
      }
      if (performance.now() >= poll) {
        this.channel.send(REALTIME.status);
        poll = inSeconds(POLL_SECONDS);
      }
    }
    if (!last || last.heardAt < inSeconds(-4 * POLL_SECONDS)) throw this.silence(`"${line}"`);
    const cause = /^(Idle|Run)$/.test(last.state) ? 'the controller never confirmed it.' : stateMessage(last.state);
    throw new DeviceError(`"${line}" did not finish in time: ${cause}`);
  }

  /** Reads on until a reply passes the test, whatever alarms and banners come first. False if none does in time. */
  async skipTo(test: (reply: Reply) => boolean, seconds = this.timeout): Promise<boolean> {
    const deadline = inSeconds(seconds);
    for (let line; performance.now() < deadline && (line = await this.channel.next(deadline));) {
      if (test(parseReply(line))) return true;
    }
    return false;
  }

  /** After a feed hold. Returns the state in which the machine stands. */
  async awaitStandstill(): Promise<string> {
    const deadline = inSeconds(this.timeout);
    const found = { state: '' };
    const stands = (reply: Reply): boolean =>
      reply.kind === 'status' && /^(Hold:0|Idle|Alarm|Door:[01])/.test((found.state = reply.state));
    while (performance.now() < deadline) {
      this.channel.send(REALTIME.status);
      if (await this.skipTo(stands, POLL_SECONDS)) return found.state;
    }
    throw this.silence('the feed hold');
  }

  /** Empties the controller's queue. Only at a standstill does this keep the position. */
  async reset(): Promise<void> {
    const { restarted } = this;
    this.channel.send(REALTIME.reset);
    // FluidNC's banner can be anything, so it is not relied on.
    await this.skipTo(({ kind }) => kind === 'banner', Math.min(this.timeout, 2));
    await this.greet();
    this.restarted = restarted;
  }

  /** After a limit alarm, a reset is thrown away until the controller has asked for one, and a moment longer. */
  async awaitResetRequest(): Promise<void> {
    await this.skipTo((reply) => reply.kind === 'value' && reply.text.includes('Reset to continue'));
    await this.skipTo(() => false, QUIET_SECONDS);
  }

  /** Polls until a report has the feed override, which an idle controller sends in every tenth. */
  async readOverride(): Promise<void> {
    for (let polls = 0; this.override === undefined && polls < OVERRIDE_POLLS; polls++) await this.status();
  }

  private catchUp(): void {
    for (const line of this.channel.unread()) this.heed(line);
  }

  private async next(deadline: number): Promise<Reply | undefined> {
    const line = await this.channel.next(deadline);
    return line === undefined ? undefined : this.heed(line);
  }

  private heed(line: string): Reply {
    const reply = parseReply(line);
    if (reply.kind === 'alarm') throw new Alarm(reply.code, this.dialect);
    if (reply.kind === 'banner') throw new DeviceError('the controller was reset, and may have lost its position.');
    this.note(reply);
    return reply;
  }

  private note(reply: Reply): void {
    if (reply.kind !== 'status') return;
    this.reportedOffset = reply.offset ?? this.reportedOffset;
    this.override = reply.override ?? this.override;
  }

  private silence(what: string): DeviceError {
    const { name } = this.channel.link;
    return new DeviceError(`${name} did not answer ${what} in ${this.timeout} s. Check the cable and the controller.`);
  }
}
