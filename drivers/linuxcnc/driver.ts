import { DeviceError, ProbePressed } from '../device.js';
import type { MachineState, Position, Probe, ProbeResult, Recovery } from '../device.js';
import { MotionLatch } from '../motion-latch.js';
import { checkArrival, checkUnmoved, connected, HOMING_SECONDS } from '../move-checks.js';
import { changedWords, decimal, separation, words } from '../position.js';
import { inSeconds } from '../transport/line-channel.js';
import type { Connector } from '../transport/open-link.js';
import { explained, isAlreadyTripped, isMiss, isYes } from './codec.js';
import { Conversation, Refusal, type LinuxCncOptions } from './conversation.js';
import { Machine, type Whereabouts } from './machine.js';

/** In millimetres: how far rounding can part two readings of one place. */
const SLACK = 0.002;
/** Every move states these, whatever modes it finds. */
const OWN_MODES = 'G21 G90 G94';
/** The modes that those displace. */
const DISPLACED = /^G(20|91|93|95)$/;
const SYSTEMS = ['G54', 'G55', 'G56', 'G57', 'G58', 'G59', 'G59.1', 'G59.2', 'G59.3'];
/** In seconds: a machine that has not moved for this long stands. Homing pauses for 0.1 s between its stages. */
const STILL_SECONDS = 0.15;

/** LinuxCNC, through its linuxcncrsh server. It works in millimetres. */
export class LinuxCncProbe implements Probe {
  private readonly latch = new MotionLatch();
  private session?: { readonly talk: Conversation; readonly machine: Machine };
  private conversation?: Conversation;
  private last?: Whereabouts;
  /** The operator's modes that a move has displaced. */
  private displaced?: string[];

  constructor(
    private readonly connect: Connector,
    private readonly options: LinuxCncOptions,
  ) {}

  async open(): Promise<void> {
    const talk = (this.conversation = new Conversation(await this.connect(), this.options));
    await talk.greet();
    this.session = { talk, machine: await Machine.of(talk) };
  }

  state(): Promise<MachineState> {
    return this.latch.call(async () => {
      const { talk, machine } = connected(this.session);
      const facts = { firmware: 'LinuxCNC', 'probe input': (await this.readInput()) ? 'pressed' : 'not pressed' };
      try {
        await this.takeOver();
        const now = (this.last = await machine.whereabouts());
        const isRotated = await machine.isRotated(now);
        return {
          ...(await machine.limits(now)),
          position: now.position,
          offset: now.offset,
          problem: isRotated ? 'the work system is rotated. Take the rotation out.' : await machine.hazard(),
          lostFrame: (await machine.isHomed()) ? undefined : 'the machine has not been homed',
          facts: { ...facts, 'work system': SYSTEMS[now.system - 1] },
        };
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return {
          position: await machine.position('rel_act_pos'),
          problem: (await talk.stoppage()) ?? error.message,
          facts,
        };
      }
    });
  }

  /** An emergency stop is never released from here. */
  recover(how: Recovery): Promise<void> {
    return this.latch.call(async () => {
      const { talk, machine } = connected(this.session);
      if (how === 'unlock') {
        if ((await talk.get('estop')) === 'OFF') await talk.set('machine', 'on');
        return;
      }
      await this.takeOver('manual');
      await talk.set('teleop_enable', 'off');
      this.latch.starting();
      await talk.set('home', '-1');
      const deadline = inSeconds(HOMING_SECONDS);
      await this.follow(async (still) => {
        const errors = await talk.errors();
        if (errors.length > 0) throw new DeviceError(explained(errors));
        if (performance.now() > deadline) throw new DeviceError(`homing did not end in ${HOMING_SECONDS} s.`);
        return still > STILL_SECONDS && (await machine.isHomed());
      });
      this.latch.standing();
    });
  }

  pressed(): Promise<boolean> {
    return this.latch.call(() => this.readInput());
  }

  move(to: Position): Promise<void> {
    return this.latch.call(async () => {
      const { errors, now } = await this.motion(`G0 ${words(to)}`);
      if (errors.length > 0) throw new DeviceError(explained(errors));
      checkArrival(now.position, to, SLACK);
    });
  }

  probe(to: Position, feed: number): Promise<ProbeResult> {
    return this.latch.call(async () => {
      const from = connected(this.last).position;
      if (await this.readInput()) throw new ProbePressed('the probe was already pressed.');
      // G38.3 reports a touch where the probe was pressed from the start. The error of G38.2 locks nothing.
      const { errors, now } = await this.motion(`G38.2 ${changedWords(from, to, SLACK)} F${decimal(feed)}`);
      const [stand, others] = [now.position, errors.filter((error) => !isMiss(error))];
      if (others.some(isAlreadyTripped)) throw new ProbePressed('the probe was already pressed.');
      if (others.length > 0) throw new DeviceError(explained(others));
      if (isYes(await connected(this.session).talk.get('probe_tripped')) && separation(stand, from) > 0)
        return { contact: now.latched, stand };
      // A screen may have taken the error away, and an abort gives that of a miss, so the position decides.
      if (separation(stand, from) <= SLACK && (await this.readInput()))
        throw new ProbePressed('the probe was already pressed.');
      checkArrival(stand, to, SLACK);
      return { stand };
    });
  }

  async halt(): Promise<void> {
    if (!this.session) return;
    const { talk, machine } = this.session;
    const abort = (): void => talk.channel.send('set abort\r\n');
    await this.latch.halt(talk.channel, abort, () =>
      this.follow(async (still) => {
        const isIdle = await machine.isIdle();
        // Version 2.10 drops an abort that comes before the move has been acknowledged.
        if (!isIdle) abort();
        return isIdle && still > STILL_SECONDS;
      }),
    );
  }

  async close(): Promise<void> {
    const [talk, modes] = [this.conversation, this.displaced?.join(' ')];
    this.displaced = undefined;
    try {
      if (talk && modes) await talk.set('mdi', modes);
    } catch {
      throw new DeviceError(`LinuxCNC was in ${modes}, and is left in ${OWN_MODES}.`);
    } finally {
      await talk?.channel.link.close();
    }
  }

  private async readInput(): Promise<boolean> {
    return isYes(await connected(this.session).talk.get('probe_value'));
  }

  /** A change of mode would end whatever the machine is doing, so it must be idle. */
  private async takeOver(mode = 'mdi'): Promise<void> {
    const { talk, machine } = connected(this.session);
    if (!(await machine.isIdle())) throw new Refusal('LinuxCNC is running a program or a command. Let that end first.');
    await talk.errors();
    if ((await talk.get('mode')) !== mode.toUpperCase()) await talk.set('mode', mode);
  }

  /** Makes one move, in the frame and from the place that the last reading found. */
  private async motion(command: string): Promise<{ errors: string[]; now: Whereabouts }> {
    const [{ talk, machine }, left] = [connected(this.session), connected(this.last)];
    await this.takeOver();
    const hazard = await machine.hazard();
    if (hazard) throw new DeviceError(hazard);
    checkUnmoved((await machine.whereabouts()).position, left.position, SLACK);
    this.displaced ??= (await machine.modes()).filter((code) => DISPLACED.test(code));

    this.latch.starting();
    await talk.set('mdi', `${OWN_MODES} ${command}`);
    await this.follow(() => machine.isIdle());
    const [errors, stoppage] = [await talk.errors(), await talk.stoppage()];
    const cause = errors.filter((error) => !isMiss(error));
    if (stoppage) throw new DeviceError(cause.length > 0 ? `${stoppage} ${explained(cause)}` : stoppage);
    const now = (this.last = await machine.whereabouts());
    this.latch.standing();
    if (separation(now.offset, left.offset) > SLACK)
      throw new DeviceError('the work offset or the tool length changed during a move, or the machine was moved.');
    return { errors, now };
  }

  /**
   * Waits on a machine for as long as it makes headway.
   * @param isOver Gets the seconds for which the machine has not moved.
   */
  private async follow(isOver: (still: number) => Promise<boolean>): Promise<void> {
    const [{ talk, machine }, { timeout }] = [connected(this.session), this.options];
    let [place, movedAt] = ['', performance.now()];
    await talk.poll(async () => {
      const now = (await machine.position('abs_cmd_pos')).join();
      if (now !== place) [place, movedAt] = [now, performance.now()];
      const still = (performance.now() - movedAt) / 1000;
      if (await isOver(still)) return true;
      if (still > timeout + STILL_SECONDS)
        throw new DeviceError(`the machine has made no headway in ${timeout} s. Is it paused, or an override at 0?`);
      return false;
    });
  }
}
