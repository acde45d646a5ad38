import { DeviceError, ProbePressed } from '../device.js';
import type { DeviceLog, MachineState, Position, Probe, ProbeResult, Recovery } from '../device.js';
import { MotionLatch } from '../motion-latch.js';
import {
  checkArrival,
  checkUnmoved,
  connected,
  HOMING_SECONDS,
  SLOWEST_OVERRIDE,
  travelSeconds,
} from '../move-checks.js';
import type { DriverOptions } from '../move-checks.js';
import { changedWords, decimal, minus, plus, separation, times, words } from '../position.js';
import type { Connector } from '../transport/open-link.js';
import { parseFrame, parseProbe, REALTIME, type Frame, type Status } from './codec.js';
import { Alarm, Conversation, Refusal } from './conversation.js';
import { stateMessage } from './messages.js';
import { readSettings, type Settings } from './settings.js';

/** Every motion line states these, so that nothing an earlier job left can change its meaning. */
const MODES = 'G21 G90 G94';
/** In millimetres a minute, for a controller that does not tell its rapid. */
const SLOW_RAPID = 200;
const [SOFT_LIMIT, ALREADY_PRESSED] = [2, 4];

/** GRBL 1.1, grblHAL and FluidNC. It works in millimetres. */
export class GrblProbe implements Probe {
  private readonly latch = new MotionLatch();
  private conversation?: Conversation;
  private known?: Settings;
  /** In the controller's report units. */
  private runFrame?: Frame;
  private position: Position = [0, 0, 0];

  constructor(
    private readonly connect: Connector,
    private readonly options: DriverOptions,
    private readonly log: DeviceLog,
  ) {}

  async open(): Promise<void> {
    this.conversation = new Conversation(await this.connect(), this.options.timeout);
    await this.conversation.greet();
  }

  state(): Promise<MachineState> {
    return this.latch.call(async () => {
      const status = await this.talk.greet();
      // In any other state the controller refuses queries, or leaves them unanswered.
      if (!/^(Idle|Alarm|Check)/.test(status.state)) {
        return { position: status.position, problem: stateMessage(status.state) };
      }
      const settings = (this.known = await readSettings(this.talk, status.decimals));
      const frame = (this.runFrame = (await this.readFrame()).frame);
      this.talk.reportedOffset = undefined;
      this.position = this.inWork(status.position, status.frame);
      const spindle = frame.spindleOn ? 'the spindle is on. Stop it with M5.' : undefined;
      return {
        ...settings,
        position: this.position,
        problem: status.state === 'Idle' ? spindle : stateMessage(status.state),
        facts: {
          firmware: settings.firmware,
          state: status.state,
          'work offset': `${this.describe(frame)} mm`,
          'reports in': settings.scale === 1 ? 'millimetres' : 'inches',
          'probe input': status.probePressed ? 'pressed' : 'not pressed',
        },
      };
    });
  }

  recover(how: Recovery): Promise<void> {
    return this.latch.call(async () => {
      if ((await this.talk.greet()).state === 'Hold:0') await this.reset();
      // GRBL sends no reports while it homes.
      await (how === 'unlock' ? this.talk.ask('$X') : this.motion(() => this.talk.ask('$H', HOMING_SECONDS, true)));
    });
  }

  move(to: Position): Promise<void> {
    return this.latch.call(async () => {
      await this.checkReady();
      const seconds = SLOWEST_OVERRIDE * travelSeconds(this.position, to, this.settings.maxFeed ?? SLOW_RAPID);
      // In machine coordinates, a work offset that changes under us cannot turn this into a move through the part.
      const target = plus(to, times(this.frame.offset, this.settings.scale));
      await this.motion(async () => {
        await this.talk.ask(`${MODES} G53 G0 ${words(target)}`);
        await this.talk.ask('G4 P0', seconds);
      });
      checkArrival(await this.stand(), to, this.slack);
      this.position = to;
    });
  }

  probe(to: Position, feed: number): Promise<ProbeResult> {
    return this.latch.call(async () => {
      const from = this.position;
      if ((await this.checkReady()).probePressed) throw new ProbePressed('the probe was already pressed.');
      const line = `${MODES} G38.3 ${changedWords(from, to, this.slack)} F${decimal(feed)}`;
      const seconds = SLOWEST_OVERRIDE * travelSeconds(from, to, Math.min(feed, this.settings.maxFeed ?? feed));
      const pushed = (await this.motion(() => this.talk.ask(line, seconds))).get('PRB');
      const stand = (this.position = await this.stand());
      const result = parseProbe(await this.confirmed(pushed));
      if (!result) throw new DeviceError('the controller gave no probe result.');
      if (separation(stand, from) === 0 && !result.hit) {
        throw new DeviceError('the probe move was accepted, but nothing moved. Is a probe pin configured?');
      }
      if (!result.hit) {
        checkArrival(stand, to, this.slack);
        return { stand };
      }
      const contact = this.inWork(result.position, 'machine');
      if (separation(from, contact) + separation(contact, stand) > separation(from, stand) + 2 * this.slack) {
        throw new DeviceError(`the reported contact at ${words(contact)} mm is not on the path just travelled.`);
      }
      return { contact, stand };
    });
  }

  async halt(): Promise<void> {
    const talk = this.conversation;
    if (!talk) return;
    await this.latch.halt(
      talk.channel,
      () => talk.channel.send(REALTIME.hold),
      async () => {
        if ((await talk.awaitStandstill()) === 'Hold:0') await this.reset();
      },
    );
  }

  async close(): Promise<void> {
    await this.conversation?.channel.link.close();
  }

  private get talk(): Conversation {
    return connected(this.conversation);
  }

  private get settings(): Settings {
    return connected(this.known);
  }

  private get frame(): Frame {
    return connected(this.runFrame);
  }

  /** How far rounding to steps and to printed digits can part two readings of one place. */
  private get slack(): number {
    return 2 * this.settings.coarsestStep + 0.01;
  }

  /** Clears only the two alarms that our own command can raise and that keep the position. */
  private async motion<T>(command: () => Promise<T>): Promise<T> {
    this.latch.starting();
    try {
      const result = await command();
      this.latch.standing();
      return result;
    } catch (error) {
      if (error instanceof Alarm || error instanceof Refusal) this.latch.standing();
      if (!(error instanceof Alarm)) throw error;
      if (error.code === SOFT_LIMIT) await this.reset(true);
      if (error.code !== ALREADY_PRESSED) throw error;
      await this.talk.skipTo(({ kind }) => kind === 'ok' || kind === 'error');
      await this.talk.ask('$X');
      throw new ProbePressed(error.message);
    }
  }

  /** A reset selects G54 and clears G92 and the tool length. The selection is put back; offsets are never written. */
  private async reset(unlock = false): Promise<void> {
    const frame = this.runFrame;
    await this.talk.reset();
    if (unlock) await this.talk.ask('$X');
    if (frame && frame.system !== 'G54') await this.talk.ask(frame.system);
    if (frame?.volatile.some((value) => value !== 0)) {
      const lost = words(times(frame.volatile, this.settings.scale));
      this.log.warn(`probe: stopping took a reset, which may clear G92 and the tool length (together ${lost} mm).`);
    }
  }

  private async checkReady(): Promise<Status> {
    if (!this.settings.reportsOffset) this.checkFrame((await this.readFrame()).frame);
    const status = await this.idleStatus();
    checkUnmoved(this.inWork(status.position, status.frame), this.position, this.slack);
    return status;
  }

  private async stand(): Promise<Position> {
    const status = await this.idleStatus();
    return this.inWork(status.position, status.frame);
  }

  private async idleStatus(): Promise<Status> {
    let status = await this.talk.status();
    if (status.state === 'Run') status = await this.talk.greet();
    if (status.state !== 'Idle') throw new DeviceError(stateMessage(status.state));
    this.checkFrame({ ...this.frame, offset: this.talk.reportedOffset ?? this.frame.offset });
    return status;
  }

  /**
   * The link has no checksum, other clients' results can show up on it, and grblHAL may be set to push none.
   * So a result counts once it has been read twice alike.
   */
  private async confirmed(pushed?: string): Promise<string | undefined> {
    const seen = [pushed];
    for (let tries = 0; tries < 3; tries++) {
      const { frame, stored } = await this.readFrame();
      this.checkFrame(frame);
      if (stored !== undefined && seen.includes(stored)) return stored;
      seen.push(stored);
    }
    return undefined;
  }

  private async readFrame(): Promise<{ frame: Frame; stored?: string }> {
    for (let tries = 0; tries < 2; tries++) {
      const values = new Map([...(await this.talk.ask('$G')), ...(await this.talk.ask('$#'))]);
      const frame = parseFrame(values);
      if (frame) return { frame, stored: values.get('PRB') };
    }
    throw new DeviceError('the answers to $G and $# do not give the work offset.');
  }

  private checkFrame(now: Frame): void {
    // A reported offset is rounded once, and one that is summed from three parts three times.
    if (separation(now.offset, this.frame.offset) * this.settings.scale <= (this.settings.scale === 1 ? 0.004 : 0.01))
      return;
    throw new DeviceError(
      `the work offset changed from ${this.describe(this.frame)} to ${this.describe(now)} mm. Put it back.`,
    );
  }

  private describe({ system, offset }: Frame): string {
    return `${system} ${words(times(offset, this.settings.scale))}`;
  }

  private inWork(position: Position, frame: Status['frame']): Position {
    return times(frame === 'work' ? position : minus(position, this.frame.offset), this.settings.scale);
  }
}
