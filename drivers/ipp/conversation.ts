import { DeviceError } from '../device.js';
import { inSeconds, LineChannel } from '../transport/line-channel.js';
import type { Link } from '../transport/link.js';
import { parseReply, tagFor, type IppError, type Reply } from './codec.js';

const HEARTBEAT_SECONDS = 1;
const UNSOLICITED = 'E0000';

const ADVICE: Partial<Record<number, string>> = {
  500: 'Release it, and home the machine if it asks for that.',
  514: 'Clear the error at the machine, or pass --unlock.',
  1001: 'The probe met something outside a measuring move, or was already pressed.',
  1008: 'Keep the region and safeZ within the travel.',
  2500: 'Keep the region and safeZ within the travel.',
};

/** The server gave an error of severity 2 or more. The machine stands. */
export class ServerError extends DeviceError {
  constructor(
    readonly fault: IppError,
    /** Undefined if no command of ours was its cause. */
    readonly command?: string,
  ) {
    const { number, text, reason } = fault;
    const why = reason === undefined ? '' : `, because ${JSON.stringify(reason)}`;
    const advice = /NO ?TOOL/i.test(reason ?? '') ? 'Select a probe at the machine.' : (ADVICE[number] ?? '');
    const cause = command === undefined ? '' : ` for ${command.split('(')[0]}`;
    const said = `the server gave error ${String(number).padStart(4, '0')}${cause}, ${JSON.stringify(text)}${why}.`;
    super(`${said} ${advice}`.trim());
  }
}

export interface Answer {
  readonly values: ReadonlyMap<string, string>;
  readonly warnings: readonly number[];
}

/** One transaction at a time, from its tag to its `%`. */
export class Conversation {
  readonly channel: LineChannel;
  private count = 0;

  /** @param timeout In seconds. */
  constructor(
    link: Link,
    private readonly timeout: number,
  ) {
    this.channel = new LineChannel(link);
  }

  /** Returns the command's tag. */
  send(command: string): string {
    const tag = tagFor(command, this.count++);
    this.channel.send(`${tag} ${command}\r\n`);
    return tag;
  }

  /** A long wait goes on for as long as the server answers a heartbeat, up to `seconds` beyond the timeout. */
  async ask(command: string, seconds = 0): Promise<Answer> {
    for (const line of this.channel.unread()) heed(parseReply(line));
    const tag = this.send(command);
    const values = new Map<string, string>();
    const errors: IppError[] = [];
    const limit = inSeconds(this.timeout + seconds);
    const interval = Math.min(HEARTBEAT_SECONDS, this.timeout / 2);
    // The tag that must be answered before anything else may be sent.
    let awaited: string | undefined = tag;
    for (let until = inSeconds(this.timeout); performance.now() < limit;) {
      const line = await this.channel.next(Math.min(until, limit));
      if (line === undefined) {
        if (awaited !== undefined || performance.now() >= limit) break;
        [awaited, until] = [this.send('GetErrStatusE()'), inSeconds(this.timeout)];
        continue;
      }
      const reply = heed(parseReply(line));
      if (reply && reply.tag === awaited) [awaited, until] = [undefined, inSeconds(interval)];
      if (reply?.tag !== tag) continue;
      if (reply.kind === 'data') reply.values.forEach((text, name) => values.set(name, text));
      if (reply.kind === 'error' && errors.length < 100) errors.push(reply);
      if (reply.kind !== 'done') continue;
      const worst = errors.reduce<IppError | undefined>((a, b) => (a && a.severity >= b.severity ? a : b), undefined);
      if (worst && worst.severity >= 2) throw new ServerError(worst, command);
      return { values, warnings: errors.map(({ number }) => number) };
    }
    const name = command.split('(')[0];
    throw new DeviceError(
      awaited === undefined
        ? `${name} did not finish in time.`
        : `${this.channel.link.name} did not answer during ${name} in ${this.timeout} s. Check the link and the server.`,
    );
  }

  /** Waits for a transaction's end, whatever errors come first. */
  async finished(tag: string): Promise<boolean> {
    const deadline = inSeconds(this.timeout);
    for (let line; performance.now() < deadline && (line = await this.channel.next(deadline));) {
      const reply = parseReply(line);
      if (reply?.tag === tag && reply.kind === 'done') return true;
    }
    return false;
  }
}

function heed(reply?: Reply): Reply | undefined {
  if (reply?.tag === UNSOLICITED && reply.kind === 'error' && reply.severity >= 2) throw new ServerError(reply);
  return reply;
}
