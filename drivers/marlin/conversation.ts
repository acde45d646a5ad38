import { DeviceError } from '../device.js';
import { SLOWEST_OVERRIDE } from '../move-checks.js';
import { inSeconds, LineChannel } from '../transport/line-channel.js';
import type { Link } from '../transport/link.js';
import { failureIn, framed, isBusy, isOk, isResend, isStart, isUnknown, parsePosition, wantedLine } from './codec.js';

const RETRY_SECONDS = 1;
const QUIET_SECONDS = 0.1;
/** A busy firmware says so this often, if it is built to. */
const KEEPALIVE_SECONDS = 2;
const MAX_RESENDS = 3;
const MAX_LINES = 2000;

/** One command at a time, with checksums, and the lines that come before its `ok`. */
export class Conversation {
  readonly channel: LineChannel;
  /** The firmware booted while we were connecting. */
  restarted = false;
  private lineNumber?: number;
  private keepsAlive = false;

  /** @param timeout In seconds. */
  constructor(
    link: Link,
    private readonly timeout: number,
  ) {
    this.channel = new LineChannel(link);
  }

  /** Asks for the position until the firmware has booted, and lets the answers to earlier tries go by. */
  async greet(): Promise<void> {
    const deadline = inSeconds(this.timeout);
    let [answered, heard] = [false, false];
    this.restarted ||= this.channel.unread().some(isStart);
    while (!answered && performance.now() < deadline) {
      this.channel.send('M114\n');
      let until = Math.min(deadline, inSeconds(RETRY_SECONDS));
      for (let line; performance.now() < deadline && (line = await this.channel.next(until));) {
        heard = true;
        this.restarted ||= isStart(line);
        if (parsePosition(line)) [answered, until] = [true, inSeconds(QUIET_SECONDS)];
      }
    }
    if (!answered) {
      const advice = heard ? 'Check probe.driver and probe.baud.' : 'Is the controller on, and not halted?';
      throw new DeviceError(`${this.channel.link.name} gave no position in ${this.timeout} s. ${advice}`);
    }
    this.lineNumber = undefined;
    if (!(await this.ask('M110 N0')).some(isUnknown)) this.lineNumber = 0;
  }

  /** @param seconds How long the command should take. */
  async ask(command: string, seconds = 0): Promise<string[]> {
    this.channel.unread().forEach(heed);
    if (this.lineNumber !== undefined) this.lineNumber++;
    for (let sent = 0; sent <= MAX_RESENDS; sent++) {
      const number = this.lineNumber;
      this.channel.send(`${number === undefined ? command : framed(command, number)}\n`);
      const lines = await this.answer(command, seconds);
      if (!lines.some(isResend)) return lines;
      // A line that noise cut in two is refused twice, and M999 has an ok of its own after that of its request.
      lines.push(...(await this.stragglers()));
      const wanted = wantedLine(lines.findLast(isResend));
      if (number === undefined || wanted === undefined) continue;
      // A request for the next line says that this one was taken. To send it again could repeat a move.
      if (wanted === number + 1) return lines;
      this.lineNumber = wanted;
    }
    throw new DeviceError(`"${command}" was damaged on its way ${MAX_RESENDS + 1} times. Check the cable.`);
  }

  /** After a quick stop, whatever else is still to be answered: true once a position shows that the queue is empty. */
  async settle(): Promise<boolean> {
    this.channel.send('M114\n');
    const deadline = inSeconds(this.timeout);
    for (let line; performance.now() < deadline && (line = await this.channel.next(deadline));) {
      if (parsePosition(line)) return true;
    }
    return false;
  }

  private async stragglers(): Promise<string[]> {
    const lines: string[] = [];
    const limit = inSeconds(this.timeout);
    for (let line; performance.now() < limit && (line = await this.channel.next(inSeconds(QUIET_SECONDS)));) {
      heed(line);
      if (lines.length < MAX_LINES) lines.push(line);
    }
    return lines;
  }

  private async answer(command: string, seconds: number): Promise<string[]> {
    const lines: string[] = [];
    const limit = inSeconds(this.timeout + SLOWEST_OVERRIDE * seconds);
    const patience = (): number =>
      Math.min(limit, inSeconds(this.timeout + (this.keepsAlive ? 2 * KEEPALIVE_SECONDS : 2 * seconds)));
    let busy: string | undefined;
    for (let until = patience(), line; performance.now() < limit && (line = await this.channel.next(until));) {
      heed(line);
      if (isBusy(line)) {
        this.keepsAlive = true;
        [busy, until] = [line, patience()];
      } else if (lines.length < MAX_LINES) lines.push(line);
      if (isOk(line)) return lines;
    }
    throw new DeviceError(
      busy !== undefined && performance.now() >= limit
        ? `"${command}" did not finish in time. The firmware says ${JSON.stringify(busy.slice(0, 80))}.`
        : `${this.channel.link.name} did not answer "${command}" in time. Check the cable and the controller.`,
    );
  }
}

function heed(line: string): void {
  const failure = failureIn(line);
  if (failure) throw new DeviceError(failure);
}
