import { DeviceError, USUAL_OVERTRAVEL } from '../device.js';
import type { MachineState, Position, Probe, ProbeResult, Recovery } from '../device.js';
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
import type { Connector } from '../transport/open-link.js';
import { coordinates, ERROR, numberIn, positionIn } from './codec.js';
import { Conversation, ServerError, type Answer } from './conversation.js';
import { GuardedMoves, SLACK } from './guarded-move.js';
import { readSystem } from './part-system.js';
import { askOptional, Properties, TOOL } from './properties.js';

export interface IppOptions extends DriverOptions {
  /** The coordinate system to select. Without it, the one that the server has stays. */
  readonly coordinates?: 'part' | 'machine';
  /** For a server that does not tell it. */
  readonly tipRadius: number;
  readonly overtravel?: number;
}

/** A servo holds its position within this many millimetres. */
const DRIFT = 0.02;
/** Millimetres a minute, for a server that does not tell its speed. */
const SLOW_RAPID = 600;
const LEFTOVERS =
  'The tool has the settings that a killed run leaves, so its speed is not taken for the qualified one. ' +
  'Select the tool again at the machine, or set probe.touchFeed.';

/** A CMM behind an I++ DME server. It works in millimetres, and its positions are the ball's centre. */
export class IppProbe implements Probe {
  private readonly latch = new MotionLatch();
  private session?: { readonly talk: Conversation; readonly tool: Properties; readonly moves: GuardedMoves };
  private started = false;
  private position: Position = [0, 0, 0];
  private recalled?: Readonly<Record<string, number>>;

  constructor(
    private readonly connect: Connector,
    private readonly options: IppOptions,
  ) {}

  async open(): Promise<void> {
    const talk = new Conversation(await this.connect(), this.options.timeout);
    const tool = new Properties(talk);
    const cmm = {
      tool,
      measure: this.measure.bind(this),
      goTo: this.goTo.bind(this),
      whereabouts: this.whereabouts.bind(this),
    };
    const { tipRadius, overtravel = USUAL_OVERTRAVEL } = this.options;
    this.session = { talk, tool, moves: new GuardedMoves(cmm, tipRadius, overtravel) };
    await this.latch.call(() => this.startSession());
  }

  recall(originalSettings: Readonly<Record<string, number>>): void {
    this.recalled = originalSettings;
  }

  state(): Promise<MachineState> {
    return this.latch.call(async () => {
      const { talk, tool, moves } = connected(this.session);
      const blocked = 'the server has an error from before. Clear it at the machine, or pass --unlock.';
      if (!this.started) return { position: this.position, problem: blocked };
      const { coordinates: system } = this.options;
      if (system) await talk.ask(`SetCoordSystem(${system === 'part' ? 'PartCsy' : 'MachineCsy'})`);
      await talk.ask('OnPtMeasReport(X(), Y(), Z(), ER())');
      const homed = numberIn(await askOptional(talk, 'IsHomed()'), 'IsHomed') !== 0;
      const version = (await askOptional(talk, 'GetDMEVersion()')).get('DMEVersion')?.replaceAll('"', '');
      const tipRadius = await tool.get('Tool.AvrRadius');
      await tool.survey(this.recalled);
      moves.radius = tipRadius ?? moves.radius;
      moves.partApproach = (await tool.get('Part.Approach')) ?? 0;
      moves.shortestSearch = await tool.nearest(TOOL.search, SLACK);
      const lead = (await tool.nearest(TOOL.approach, 0)) + moves.partApproach + (moves.radius ?? moves.statedRadius);
      if (Number.isNaN(lead + moves.shortestSearch)) throw new DeviceError('the server hides its tool settings.');
      if (homed) await this.whereabouts();
      const selected = (await askOptional(talk, 'GetCoordSystem()')).get('CoordSystem');
      const { offset, problem } = await readSystem(talk, selected);
      const perMinute = (speed?: number): number | undefined => (speed ? 60 * speed : undefined);
      const { originals, originalsLost } = tool;
      return {
        position: this.position,
        problem: homed ? problem : 'the machine is not homed. Home it, or pass --home.',
        warnings: originalsLost ? [LEFTOVERS] : [],
        offset,
        originalSettings: originalsLost ? undefined : Object.fromEntries(originals),
        facts: { server: `I++ DME ${version ?? 'before 1.4'}`, coordinates: selected ?? 'not reported' },
        tipRadius: moves.radius,
        acceleration: (await tool.get('Tool.PtMeasPar.Accel')) || undefined,
        maxFeed: perMinute(await tool.get(`${TOOL.speed}.Max`)),
        touchFeed: originalsLost ? undefined : perMinute(originals.get(TOOL.speed)),
        shortestProbe: lead + moves.shortestSearch,
      };
    });
  }

  recover(how: Recovery): Promise<void> {
    return this.latch.call(async () => {
      await (how === 'home' ? this.motion('Home()', HOMING_SECONDS) : this.talk.ask('ClearAllErrors()'));
      if (how === 'unlock' && !this.started) await this.startSession();
    });
  }

  move(to: Position): Promise<void> {
    return this.latch.call(async () => {
      await this.checkReady();
      await this.goTo(to);
    });
  }

  probe(to: Position, feed: number): Promise<ProbeResult> {
    return this.latch.call(async () => {
      await this.checkReady();
      return connected(this.session).moves.run(this.position, to, feed);
    });
  }

  async halt(): Promise<void> {
    const talk = this.session?.talk;
    if (!talk) return;
    let tag = '';
    await this.latch.halt(
      talk.channel,
      () => (tag = talk.send('AbortE()')),
      async () => {
        if (!(await talk.finished(tag))) throw new DeviceError('the server did not confirm the abort.');
        await talk.ask('ClearAllErrors()');
      },
    );
  }

  async close(): Promise<void> {
    const { session } = this;
    if (!session) return;
    try {
      if (!this.started) return;
      await session.tool.restore();
      await session.talk.ask('EndSession()');
    } finally {
      await session.talk.channel.link.close();
    }
  }

  private get talk(): Conversation {
    return connected(this.session).talk;
  }

  private async checkReady(): Promise<void> {
    const left = this.position;
    checkUnmoved(await this.whereabouts(), left, DRIFT);
  }

  /** A session that a dead client left open refuses a second start, so it is ended first. */
  private async startSession(): Promise<void> {
    try {
      await this.talk.ask('EndSession()').catch((error: unknown) => {
        if (!(error instanceof ServerError && error.command)) throw error;
      });
      await this.talk.ask('StartSession()');
      this.started = true;
    } catch (error) {
      if (!(error instanceof ServerError && error.fault.number === ERROR.mustClear)) throw error;
    }
  }

  private async motion(command: string, seconds: number): Promise<Answer> {
    this.latch.starting();
    try {
      const answer = await this.talk.ask(command, seconds);
      this.latch.standing();
      return answer;
    } catch (error) {
      if (error instanceof ServerError) this.latch.standing();
      throw error;
    }
  }

  /** @param speed In millimetres a second. Without it, the tool's own. */
  private async goTo(to: Position, speed?: number): Promise<Position> {
    const { tool, moves } = connected(this.session);
    await moves.setRapid(speed);
    const feed = 60 * (speed ?? tool.originals.get(TOOL.rapid) ?? 0) || SLOW_RAPID;
    await this.motion(`GoTo(${coordinates(to)})`, SLOWEST_OVERRIDE * travelSeconds(this.position, to, feed));
    checkArrival(await this.whereabouts(), to, SLACK);
    return this.position;
  }

  /** Undefined for a miss, whose error is ours to clear. */
  private async measure(command: string, seconds: number): Promise<Answer['values'] | undefined> {
    const misses = [ERROR.notFound, ERROR.noTouch];
    try {
      const { values, warnings } = await this.motion(command, SLOWEST_OVERRIDE * seconds);
      if (warnings.some((warning) => misses.includes(warning))) return undefined;
      if (!positionIn(values)) throw new DeviceError('PtMeas ended with neither a point nor an error.');
      return values;
    } catch (error) {
      if (!(error instanceof ServerError && error.command && misses.includes(error.fault.number))) throw error;
      await this.talk.ask('ClearAllErrors()');
      return undefined;
    }
  }

  private async whereabouts(): Promise<Position> {
    const position = positionIn((await this.talk.ask('Get(X(), Y(), Z())')).values);
    if (!position) throw new DeviceError('the server gave no position.');
    return (this.position = position);
  }
}
