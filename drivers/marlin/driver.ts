import { DeviceError, ProbePressed } from '../device.js';
import type { MachineState, Position, Probe, ProbeResult, Recovery } from '../device.js';
import { MotionLatch } from '../motion-latch.js';
import { checkArrival, checkUnmoved, connected, HOMING_SECONDS, travelSeconds } from '../move-checks.js';
import type { DriverOptions } from '../move-checks.js';
import { changedWords, decimal, separation, words } from '../position.js';
import type { Connector } from '../transport/open-link.js';
import { isMiss, isUnknown, parsePosition, probePressed, reportedSetting, type Whereabouts } from './codec.js';
import { Conversation } from './conversation.js';

export interface MarlinOptions extends DriverOptions {
  /** Millimetres a minute. Marlin's G0 has no speed of its own. */
  readonly rapid: number;
}

/** How far rounding to steps and to printed digits can part two readings of one place. */
const SLACK = 0.04;
/** The firmware passes over a shorter G38 without a word. Its usual limit is 0.0275. */
const SHORTEST_PROBE = 0.2;
/** Millimetres a minute, for a firmware that does not tell how fast Z can go. */
const SLOW_Z = 240;

/** Marlin, built with G38_PROBE_TARGET. It works in millimetres. */
export class MarlinProbe implements Probe {
  private readonly latch = new MotionLatch();
  private conversation?: Conversation;
  private position: Position = [0, 0, 0];
  private lastRead: Position = [0, 0, 0];
  private maxFeed = SLOW_Z;
  /** Known as long as the step count has kept pace with Z, which on a delta it does not. */
  private stepsPerMm?: number;
  /** A commanded height and its step count. M114 prints too few digits, so contacts are counted from here. */
  private datum?: { readonly z: number; readonly steps: number };

  constructor(
    private readonly connect: Connector,
    private readonly options: MarlinOptions,
  ) {}

  async open(): Promise<void> {
    this.conversation = new Conversation(await this.connect(), this.options.timeout);
    await this.conversation.greet();
  }

  state(): Promise<MachineState> {
    return this.latch.call(async () => {
      const { talk } = this;
      await talk.ask('G21');
      await talk.ask('M400');
      const firmware = /FIRMWARE_NAME:(.*?)(?: [A-Z_]+:|$)/m.exec((await talk.ask('M115')).join('\n'))?.[1];
      const settings = await talk.ask('M503');
      const pressed = probePressed(await talk.ask('M119'));
      const { position, rounding, stepsZ } = await this.whereabouts();
      const [perSecond, acceleration] = ['M203', 'M201'].map((command) => reportedSetting(settings, command).Z);
      this.position = position;
      this.datum = undefined;
      this.stepsPerMm = stepsZ === undefined ? undefined : reportedSetting(settings, 'M92').Z || undefined;
      this.maxFeed = perSecond ? 60 * perSecond : SLOW_Z;
      const levelling = reportedSetting(settings, 'M420').S === 1;
      return {
        position,
        problem: levelling ? 'bed levelling is on, which bends every height. Turn it off with M420 S0.' : undefined,
        facts: {
          firmware: firmware ?? 'Marlin',
          'probe input': pressed === undefined ? 'not reported' : pressed ? 'pressed' : 'not pressed',
        },
        acceleration: acceleration || undefined,
        maxFeed: perSecond ? this.maxFeed : undefined,
        resolution: this.stepsPerMm ? 1 / this.stepsPerMm : rounding,
        shortestProbe: SHORTEST_PROBE,
      };
    });
  }

  recover(how: Recovery): Promise<void> {
    return this.latch.call(async () => {
      await (how === 'unlock' ? this.talk.ask('M999') : this.motion('G28', HOMING_SECONDS));
    });
  }

  move(to: Position): Promise<void> {
    return this.latch.call(async () => {
      const { rapid } = this.options;
      const before = await this.checkReady();
      await this.motion(`G0 ${words(to)} F${decimal(rapid)}`, this.seconds(to, rapid));
      const after = await this.whereabouts();
      checkArrival(after.position, to, SLACK);
      const counted = ((after.stepsZ ?? NaN) - (before.stepsZ ?? NaN)) / (this.stepsPerMm ?? NaN);
      if (!(Math.abs(counted - (to[2] - this.position[2])) <= SLACK)) this.stepsPerMm = undefined;
      if (after.stepsZ !== undefined) this.datum = { z: to[2], steps: after.stepsZ };
      this.position = to;
    });
  }

  probe(to: Position, feed: number): Promise<ProbeResult> {
    return this.latch.call(async () => {
      const from = this.position;
      const pressed = probePressed(await this.talk.ask('M119'));
      if (pressed) throw new ProbePressed('the probe was already pressed.');
      await this.checkReady();
      // G38.3 answers alike for a hit and a miss, so G38.2 it is. Its error locks nothing.
      const lines = await this.motion(
        `G38.2 ${changedWords(from, to, SLACK)} F${decimal(feed)}`,
        this.seconds(to, feed),
      );
      if (lines.some(isUnknown)) throw new DeviceError('the firmware has no G38.2. Build it with G38_PROBE_TARGET.');
      const stand = (this.position = this.refined(await this.whereabouts()));
      if (lines.some(isMiss)) checkArrival(stand, to, SLACK);
      // The error line can be lost to noise, so a stop at the very end is never taken for a contact.
      if (separation(stand, to) <= SLACK) return { stand };
      if (separation(stand, from) <= SLACK) throw new ProbePressed('the probe was already pressed, or did not move.');
      return { contact: stand, stand };
    });
  }

  async halt(): Promise<void> {
    const talk = this.conversation;
    if (!talk) return;
    await this.latch.halt(
      talk.channel,
      () => talk.channel.send('M410\n'),
      async () => {
        if (!(await talk.settle())) throw new DeviceError('the firmware did not confirm the quick stop.');
      },
    );
  }

  async close(): Promise<void> {
    await this.conversation?.channel.link.close();
  }

  private get talk(): Conversation {
    return connected(this.conversation);
  }

  private seconds(to: Position, feed: number): number {
    const level: Position = [to[0], to[1], this.position[2]];
    return Math.max(travelSeconds(this.position, to, feed), travelSeconds(level, to, this.maxFeed));
  }

  private async motion(command: string, seconds: number): Promise<string[]> {
    this.latch.starting();
    const lines = [...(await this.talk.ask(command, seconds)), ...(await this.talk.ask('M400', seconds))];
    this.latch.standing();
    return lines;
  }

  private async checkReady(): Promise<Whereabouts> {
    await this.talk.ask('G90');
    const left = this.lastRead;
    const now = await this.whereabouts();
    checkUnmoved(now.position, left, now.rounding / 2);
    return now;
  }

  /** Replies have no checksum, so a position counts once it has been read twice alike. */
  private async whereabouts(): Promise<Whereabouts> {
    const seen: string[] = [];
    for (let tries = 0; tries < 4; tries++) {
      const found = (await this.talk.ask('M114')).map(parsePosition).findLast((line) => line);
      if (found) this.lastRead = found.position;
      if (found && seen.includes(JSON.stringify(found))) return found;
      seen.push(JSON.stringify(found));
    }
    throw new DeviceError('M114 gives no steady position.');
  }

  private refined({ position, rounding, stepsZ }: Whereabouts): Position {
    const { datum, stepsPerMm } = this;
    if (!datum || !stepsPerMm || stepsZ === undefined) return position;
    const z = datum.z + (stepsZ - datum.steps) / stepsPerMm;
    if (Math.abs(z - position[2]) > rounding + 2 / stepsPerMm) {
      throw new DeviceError('the height no longer agrees with the step count. The work offset has changed.');
    }
    return [position[0], position[1], rounding > 1 / stepsPerMm ? z : position[2]];
  }
}
