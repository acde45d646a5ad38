import { DeviceError, ProbePressed } from '../device.js';
import type { DeviceLog, MachineState, Position, Probe, ProbeResult, Recovery } from '../device.js';
import { MotionLatch } from '../motion-latch.js';
import {
  checkArrival,
  checkHeeded,
  checkUnmoved,
  connected,
  HOMING_SECONDS,
  SLOWEST_OVERRIDE,
  travelSeconds,
} from '../move-checks.js';
import type { DriverOptions } from '../move-checks.js';
import { changedWords, decimal, minus, plus, separation, times, words } from '../position.js';
import type { Connector } from '../transport/open-link.js';
import { REALTIME, type Status } from './codec.js';
import { Alarm, Conversation, Refusal } from './conversation.js';
import { bendingMode, checkOffset, checkStraight, readFrame, type Frame } from './frame.js';
import { HIGHEST_OVERRIDE, machineState, overrideWarning } from './machine-state.js';
import { SMOOTHIE, stateMessage } from './messages.js';
import { confirmedResult, inMillimetres } from './probe-result.js';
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
  private homedByUs = false;
  /** The feed override that the operator has been told of. */
  private toldOverride = 100;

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
      const { talk } = this;
      const status = await talk.greet();
      if (status.smoothie) return { position: status.position, problem: SMOOTHIE };
      // In any other state the controller refuses queries, or leaves them unanswered.
      if (!/^(Idle|Alarm|Check)/.test(status.state)) {
        return { position: status.position, problem: stateMessage(status.state) };
      }
      const settings = (this.known = await readSettings(talk, status.decimals));
      if (settings.reportsOverride) await talk.readOverride();
      const frame = (this.runFrame = await readFrame(talk));
      talk.reportedOffset = undefined;
      this.toldOverride = talk.override ?? 100;
      this.position = this.inWork(status);
      return machineState(talk, status, { position: this.position, frame, settings, homedByUs: this.homedByUs });
    });
  }

  recover(how: Recovery): Promise<void> {
    return this.latch.call(async () => {
      const status = await this.talk.greet();
      if (status.smoothie) throw new DeviceError(SMOOTHIE);
      if (status.state === 'Hold:0') await this.reset();
      // GRBL sends no reports while it homes.
      await (how === 'unlock' ? this.talk.ask('$X') : this.motion(() => this.talk.ask('$H', HOMING_SECONDS, true)));
      this.homedByUs ||= how === 'home';
    });
  }

  pressed(): Promise<boolean | undefined> {
    return this.latch.call(() => this.readInput());
  }

  move(to: Position): Promise<void> {
    return this.latch.call(() => this.rapid(to));
  }

  probe(to: Position, feed: number): Promise<ProbeResult> {
    return this.latch.call(async () => {
      const { talk, settings, slack, position: from } = this;
      if ((await this.checkReady(true)).probePressed) throw new ProbePressed('the probe was already pressed.');
      const pushed = inMillimetres((await this.guarded(to, feed)).get('PRB'), settings);
      const status = await this.idleStatus();
      const stand = (this.position = this.inWork(status));
      const offset = times(this.frame.offset, settings.scale);
      const [arrived, pressed] = [separation(stand, to) <= slack, status.probePressed];
      const ending = {
        pushed,
        stand: plus(stand, offset),
        moved: separation(stand, from) > 0,
        arrived,
        pressed,
        feed,
        slack,
      };
      const result = await confirmedResult(ending, talk, settings, () => this.checkedFrame());
      if (!result.hit) {
        checkArrival(stand, to, slack);
        const driver = { move: (place: Position) => this.rapid(place), pressed: () => this.readInput() };
        if (pressed) await checkHeeded(driver, from, to, 'Check which input it probes with.');
        return { stand };
      }
      const contact = minus(result.position, offset);
      if (separation(from, contact) + separation(contact, stand) > separation(from, stand) + 2 * slack) {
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

  private async readInput(): Promise<boolean | undefined> {
    return this.known?.reportsInputs ? (await this.talk.status()).probePressed : undefined;
  }

  private async rapid(to: Position): Promise<void> {
    await this.checkReady(false);
    const seconds = SLOWEST_OVERRIDE * travelSeconds(this.position, to, this.settings.maxFeed ?? SLOW_RAPID);
    // In machine coordinates, a work offset that changes under us cannot turn this into a move through the part.
    const target = plus(to, times(this.frame.offset, this.settings.scale));
    await this.motion(async () => {
      await this.talk.ask(`${MODES} G53 G0 ${words(target)}`);
      // Before 3.9.5, FluidNC passes over a dwell of zero without waiting for the motion.
      await this.talk.ask(this.talk.dialect === 'FluidNC' ? 'G4 P0.01' : 'G4 P0', seconds);
    });
    checkArrival(this.inWork(await this.idleStatus()), to, this.slack);
    this.position = to;
  }

  /** A probing move that is no faster than `feed`, whatever the feed override is or becomes. */
  private async guarded(to: Position, feed: number): Promise<Map<string, string>> {
    const { talk, settings, position: from } = this;
    const override = (): number => (settings.overridesProbing ? Math.max(100, talk.override ?? HIGHEST_OVERRIDE) : 100);
    const allowed = override();
    const line = `${MODES} G38.3 ${changedWords(from, to, this.slack)} F${decimal((feed * 100) / allowed)}`;
    const seconds = SLOWEST_OVERRIDE * travelSeconds(from, to, Math.min(feed, settings.maxFeed ?? feed));
    talk.watch = () => {
      if (override() <= allowed) return;
      talk.channel.send(REALTIME.hold);
      throw new DeviceError(`the feed override rose to ${override()}% during a probing move, which was held.`);
    };
    return this.motion(() => talk.ask(line, seconds)).finally(() => (talk.watch = undefined));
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
      if (error.code === SOFT_LIMIT) {
        await this.talk
          .awaitResetRequest()
          .then(() => this.reset(true))
          .catch((cause: unknown) => {
            throw new DeviceError(`${error.message} The alarm could not be cleared: ${(cause as Error).message}`);
          });
      }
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

  private async checkReady(guarded: boolean): Promise<Status> {
    const { talk, settings } = this;
    // Only grblHAL has modes that bend a move, and another client can turn them on. A rotation spares G53.
    if (talk.dialect === 'grblHAL') {
      if (guarded || !settings.reportsOffset) await this.checkedFrame();
      else checkStraight(bendingMode((await talk.ask('$G')).get('GC')));
    }
    let status = await this.idleStatus();
    // A changed override is left out of a report that has the work offset, and comes in the next.
    if (guarded && settings.overridesProbing && status.offset) status = await this.idleStatus();
    const { override = 100 } = talk;
    if (override !== this.toldOverride) this.log.warn(`probe: ${overrideWarning(override, settings)}`);
    this.toldOverride = override;
    checkUnmoved(this.inWork(status), this.position, this.slack);
    return status;
  }

  private async idleStatus(): Promise<Status> {
    let status = await this.talk.status();
    if (status.state === 'Run') status = await this.talk.greet();
    if (status.state !== 'Idle') throw new DeviceError(stateMessage(status.state));
    checkOffset(
      { ...this.frame, offset: this.talk.reportedOffset ?? this.frame.offset },
      this.frame,
      this.settings.scale,
    );
    return status;
  }

  private async checkedFrame(): Promise<Frame> {
    const frame = await readFrame(this.talk);
    checkStraight(frame.bent);
    checkOffset(frame, this.frame, this.settings.scale);
    return frame;
  }

  private inWork({ position, frame }: Status): Position {
    return times(frame === 'work' ? position : minus(position, this.frame.offset), this.settings.scale);
  }
}
