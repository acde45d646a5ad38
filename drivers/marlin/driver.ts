import { DeviceError, ProbePressed } from '../device.js';
import type { MachineState, Position, Probe, ProbeResult, Recovery } from '../device.js';
import { MotionLatch } from '../motion-latch.js';
import { checkArrival, checkHeeded, checkUnmoved, connected, HOMING_SECONDS, travelSeconds } from '../move-checks.js';
import type { DriverOptions } from '../move-checks.js';
import { changedWords, decimal, separation, words } from '../position.js';
import type { Connector } from '../transport/open-link.js';
import {
  Corrections,
  IGNORED_PROBE,
  isBefore21,
  overrideWarnings,
  storedCorrection,
  travelIn,
  unfitBuild,
} from './build.js';
import {
  isMiss,
  isUnknown,
  offsetIn,
  parsePosition,
  probePressed,
  reportedSetting,
  type Whereabouts,
} from './codec.js';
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
  private readonly corrections = new Corrections();
  private conversation?: Conversation;
  private position: Position = [0, 0, 0];
  private lastRead: Position = [0, 0, 0];
  private homedByUs = false;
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
      const firmware = /FIRMWARE_NAME:(.*?)(?: [A-Z_]+:|$)/m.exec((await talk.ask('M115')).join('\n'))?.[1] ?? 'Marlin';
      const settings = await talk.ask('M503');
      const inputs = await talk.ask('M119');
      const pressed = probePressed(inputs);
      const { position, rounding, stepsZ, coreXY = false } = await this.whereabouts();
      const [perSecond, acceleration] = ['M203', 'M201'].map((command) => reportedSetting(settings, command).Z);
      this.position = position;
      this.datum = undefined;
      this.stepsPerMm = stepsZ === undefined ? undefined : reportedSetting(settings, 'M92').Z || undefined;
      this.maxFeed = perSecond ? 60 * perSecond : SLOW_Z;
      // A SCARA counts its steps under the same letters, and has settings of its own.
      const unfit = unfitBuild(firmware, coreXY && !settings.some((line) => line.includes('M665')));
      const warnings = overrideWarnings(await talk.ask('M220'));
      if (!talk.restarted && !this.homedByUs && position.every((value) => value === 0)) {
        warnings.push('The position is exactly 0, 0, 0, as it is after a restart. Check that the probe stands there.');
      }
      if (isBefore21(firmware) && !inputs.some((line) => line.startsWith('z_probe:'))) {
        warnings.push('The probe has no input of its own. With no Z_MIN_PROBE_PIN, this Marlin ignores it in G38.');
      }
      return {
        position,
        problem: unfit ?? storedCorrection(settings) ?? (await this.corrections.problem(talk)),
        lostFrame: talk.restarted ? 'the controller has restarted, and has not been homed since' : undefined,
        warnings,
        offset: offsetIn(await talk.ask('M114'), reportedSetting(settings, 'M92')),
        travel: travelIn(await talk.ask('M211')),
        facts: {
          firmware,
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
      await (how === 'unlock' ? this.talk.ask('M999 S1') : this.motion('G28', HOMING_SECONDS));
      if (how === 'home') [this.talk.restarted, this.homedByUs] = [false, true];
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
      const from = this.position;
      if (await this.readInput()) throw new ProbePressed('the probe was already pressed.');
      const before = await this.checkReady();
      // G38.3 answers alike for a hit and a miss, so G38.2 it is. Its error locks nothing.
      const lines = await this.motion(
        `G38.2 ${changedWords(from, to, SLACK)} F${decimal(feed)}`,
        this.seconds(to, feed),
      );
      if (lines.some(isUnknown)) throw new DeviceError('the firmware has no G38.2. Build it with G38_PROBE_TARGET.');
      const after = await this.whereabouts();
      if (lines.some(isMiss)) {
        const stand = this.refined(after);
        checkArrival(stand, to, SLACK);
        this.arrive(to, before, after);
        const driver = { move: (place: Position) => this.rapid(place), pressed: () => this.readInput() };
        if (await this.readInput()) await checkHeeded(driver, from, to, IGNORED_PROBE);
        return { stand };
      }
      const stand = (this.position = this.refined(after));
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

  private async readInput(): Promise<boolean | undefined> {
    return probePressed(await this.talk.ask('M119'));
  }

  private async rapid(to: Position): Promise<void> {
    const { rapid } = this.options;
    const before = await this.checkReady();
    await this.motion(`G0 ${words(to)} F${decimal(rapid)}`, this.seconds(to, rapid));
    const after = await this.whereabouts();
    checkArrival(after.position, to, SLACK);
    this.arrive(to, before, after);
  }

  /** After any move that reached its target. */
  private arrive(to: Position, before: Whereabouts, after: Whereabouts): void {
    const counted = ((after.stepsZ ?? NaN) - (before.stepsZ ?? NaN)) / (this.stepsPerMm ?? NaN);
    if (!(Math.abs(counted - (to[2] - this.position[2])) <= SLACK)) this.stepsPerMm = undefined;
    if (after.stepsZ !== undefined) this.datum = { z: to[2], steps: after.stepsZ };
    this.position = to;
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
    const bent = await this.corrections.problem(this.talk);
    if (bent) throw new DeviceError(bent);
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
