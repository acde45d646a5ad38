import { DeviceError } from '../device.js';
import type { DriverOptions } from '../move-checks.js';
import { inSeconds, LineChannel } from '../transport/line-channel.js';
import type { Link } from '../transport/link.js';
import { explained, numbersIn, report, valueIn, verdictIn } from './codec.js';

export interface LinuxCncOptions extends DriverOptions {
  readonly connectPassword: string;
  readonly enablePassword: string;
}

/** LinuxCNC's queue holds fewer messages than this. */
const MOST_MESSAGES = 100;
/** In seconds: a message that has not come by then was taken by another reader of the queue, such as a screen. */
const MESSAGE_SECONDS = 0.25;
/** In seconds: the first pause between polls, and the longest. */
const [FIRST_PAUSE, LONGEST_PAUSE] = [0.001, 0.02];

/** The interpreter would not run a line. The machine has not moved for it. */
export class Refusal extends DeviceError {}

/** One request at a time to linuxcncrsh. */
export class Conversation {
  readonly channel: LineChannel;
  /** Keeps this session's messages apart from those that an earlier one left in the queue. */
  private readonly name = `surfloop-${Date.now() % 1e6}`;
  private reports = 0;

  constructor(
    link: Link,
    private readonly options: LinuxCncOptions,
  ) {
    this.channel = new LineChannel(link);
  }

  async greet(): Promise<void> {
    const { connectPassword, enablePassword } = this.options;
    if (!(await this.order('hello', `${connectPassword} surfloop 1.0`)))
      throw new DeviceError('linuxcncrsh refuses probe.connectPassword.');
    // Until it is verbose, it acknowledges nothing.
    this.channel.send('set echo off\r\n');
    await this.set('verbose', 'on');
    if (!(await this.order('set enable', enablePassword)))
      throw new DeviceError('linuxcncrsh refuses probe.enablePassword.');
    // Otherwise a move is acknowledged only at its end, and cannot be stopped. Version 2.10 renamed the setting.
    if (!(await this.order('set set_wait', 'received'))) await this.set('wait_mode', 'received');
  }

  get(name: string): Promise<string> {
    this.channel.send(`get ${name}\r\n`);
    return this.answer(`get ${name}`, (line) => valueIn(line, name));
  }

  async set(name: string, value = ''): Promise<void> {
    if (await this.order(`set ${name}`, value)) return;
    const errors = await this.errors();
    const cause = errors.length > 0 ? explained(errors) : await this.stoppage();
    throw new Refusal(cause ?? `LinuxCNC refuses "set ${name} ${value}". Is another client in control of it?`);
  }

  /** Why the machine can take no move now, if that is so. */
  async stoppage(): Promise<string | undefined> {
    if ((await this.get('estop')) !== 'OFF') return 'the emergency stop is on. Release it at the machine.';
    if ((await this.get('machine')) !== 'ON') return 'the machine is switched off. Switch it on, or pass --unlock.';
    return undefined;
  }

  /** Empties the queue of messages, and gives the errors among them. */
  async errors(): Promise<string[]> {
    const errors: string[] = [];
    for (let count = 0; count < MOST_MESSAGES; count++) {
      // Each question takes one message off the queue, of whatever kind.
      const [error, shown] = [await this.get('error'), await this.get('operator_display')];
      if (error !== 'OK') errors.push(error);
      else if (shown === 'OK') break;
    }
    const last = await this.get('error');
    return last === 'OK' ? errors : [...errors, last];
  }

  /** The values of the interpreter's parameters. No `get` gives them, so they come as a numbered message. */
  async parameters(names: readonly string[]): Promise<number[]> {
    for (const deadline = inSeconds(this.options.timeout); performance.now() < deadline;) {
      const tag = `${this.name}-${++this.reports}`;
      await this.set('mdi', report(tag, names));
      const until = inSeconds(MESSAGE_SECONDS);
      let values: number[] | undefined;
      await this.poll(async () => {
        const shown = await this.get('operator_display');
        if (shown.startsWith(`${tag} `)) values = numbersIn(shown.slice(tag.length + 1));
        const error = values ? 'OK' : await this.get('error');
        if (error !== 'OK') throw new Refusal(explained([error]));
        return values !== undefined || performance.now() > until;
      });
      if (values?.length === names.length) return values;
    }
    throw new DeviceError("LinuxCNC's messages do not arrive. Close any other program that reads them.");
  }

  /** Asks until the answer is true, less often as time goes by. A halt or a lost link ends the wait. */
  async poll(isDone: () => Promise<boolean>): Promise<void> {
    for (let pause = FIRST_PAUSE; !(await isDone()); pause = Math.min(LONGEST_PAUSE, 2 * pause))
      await this.channel.next(inSeconds(pause));
  }

  private order(words: string, value: string): Promise<boolean> {
    this.channel.send(`${`${words} ${value}`.trim()}\r\n`);
    return this.answer(words, (line) => verdictIn(line, words));
  }

  /** @param words For a message, and so with no password. */
  private async answer<T>(words: string, read: (line: string) => T | undefined): Promise<T> {
    const { timeout } = this.options;
    const deadline = inSeconds(timeout);
    for (let line; performance.now() < deadline && (line = await this.channel.next(deadline));) {
      const found = read(line);
      if (found !== undefined) return found;
    }
    throw new DeviceError(
      `${this.channel.link.name} did not answer "${words}" in ${timeout} s. Check the network, and that linuxcncrsh listens there.`,
    );
  }
}
