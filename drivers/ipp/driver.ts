import { DeviceError } from '../device.js';
import type { MachineState, Position, Probe, ProbeResult, Recovery } from '../device.js';
import { Halted, MotionLatch } from '../motion-latch.js';
import {
  checkArrival,
  checkUnmoved,
  connected,
  HOMING_SECONDS,
  SLOWEST_OVERRIDE,
  travelSeconds,
} from '../move-checks.js';
import type { DriverOptions } from '../move-checks.js';
import { minus, plus, separation, times } from '../position.js';
import type { Connector } from '../transport/open-link.js';
import { coordinates, ERROR, number, numberIn, positionIn } from './codec.js';
import { Conversation, ServerError, type Answer } from './conversation.js';
import { askOptional, Properties } from './properties.js';

export interface IppOptions extends DriverOptions {
  /** The coordinate system to select. Without it, the one that the server has stays. */
  readonly coordinates?: 'part' | 'machine';
  /** For a server that does not tell it. */
  readonly tipRadius: number;
}

const MEASURING = 'Tool.PtMeasPar';
/** A servo arrives within the first of these, and then holds its position within the second. */
const [SLACK, DRIFT] = [0.1, 0.02];
/** A negative Retract brings the machine back to where a PtMeas started, which shows that the frame has held. */
const BACK_TO_START = -1;
/** Millimetres a minute, for a server that does not tell its speed. */
const SLOW_RAPID = 600;

/** A CMM behind an I++ DME server. It works in millimetres, and its positions are the ball's centre. */
export class IppProbe implements Probe {
  private readonly latch = new MotionLatch();
  private session?: { readonly talk: Conversation; readonly tool: Properties };
  private started = false;
  /** False after a failure, when more talk would only add a wait. */
  private healthy = true;
  private position: Position = [0, 0, 0];
  private tipRadius = 0;
  /** From a PtMeas's nominal point back to where its guarded travel starts. */
  private lead = 0;
  private shortestSearch = 0;
  private rapid = SLOW_RAPID;

  constructor(
    private readonly connect: Connector,
    private readonly options: IppOptions,
  ) {}

  async open(): Promise<void> {
    const talk = new Conversation(await this.connect(), this.options.timeout);
    this.session = { talk, tool: new Properties(talk) };
    await this.call(() => this.startSession());
  }

  state(): Promise<MachineState> {
    return this.call(async () => {
      const { talk, tool } = connected(this.session);
      const blocked = 'the server has an error from before. Clear it at the machine, or pass --unlock.';
      if (!this.started) return { position: this.position, problem: blocked };
      const { coordinates: system } = this.options;
      if (system) await talk.ask(`SetCoordSystem(${system === 'part' ? 'PartCsy' : 'MachineCsy'})`);
      await talk.ask('OnPtMeasReport(X(), Y(), Z(), ER())');
      const homed = numberIn(await askOptional(talk, 'IsHomed()'), 'IsHomed') !== 0;
      const version = (await askOptional(talk, 'GetDMEVersion()')).get('DMEVersion')?.replaceAll('"', '');
      const tipRadius = await tool.get('Tool.AvrRadius');
      const perMinute = (speed?: number): number | undefined => (speed ? 60 * speed : undefined);
      this.tipRadius = tipRadius ?? this.options.tipRadius;
      this.rapid = perMinute(await tool.get('Tool.GoToPar.Speed')) ?? SLOW_RAPID;
      const approach = (await tool.set(`${MEASURING}.Approach`, 0)) + ((await tool.get('Part.Approach')) ?? 0);
      this.lead = approach + this.tipRadius;
      this.shortestSearch = Math.max(SLACK, await tool.set(`${MEASURING}.Search`, SLACK));
      if (Number.isNaN(this.lead + this.shortestSearch)) throw new DeviceError('the server hides its tool settings.');
      if (homed) this.position = await this.whereabouts();
      return {
        position: this.position,
        problem: homed ? undefined : 'the machine is not homed. Home it, or pass --home.',
        facts: {
          server: `I++ DME ${version ?? 'before 1.4'}`,
          coordinates: (await askOptional(talk, 'GetCoordSystem()')).get('CoordSystem') ?? 'not reported',
        },
        tipRadius,
        acceleration: (await tool.get(`${MEASURING}.Accel`)) || undefined,
        maxFeed: perMinute(await tool.get(`${MEASURING}.Speed.Max`)),
        touchFeed: perMinute(await tool.original(`${MEASURING}.Speed`)),
        shortestProbe: this.lead + this.shortestSearch,
      };
    });
  }

  recover(how: Recovery): Promise<void> {
    return this.call(async () => {
      await (how === 'home' ? this.motion('Home()', HOMING_SECONDS) : this.talk.ask('ClearAllErrors()'));
      if (how === 'unlock' && !this.started) await this.startSession();
    });
  }

  move(to: Position): Promise<void> {
    return this.call(async () => {
      checkUnmoved(await this.whereabouts(), this.position, DRIFT);
      await this.goTo(to);
    });
  }

  /** Each PtMeas is laid out so that its approach point is where the machine stands, and its own GoTo goes nowhere. */
  probe(to: Position, feed: number): Promise<ProbeResult> {
    return this.call(async () => {
      const { tool } = connected(this.session);
      checkUnmoved(await this.whereabouts(), this.position, DRIFT);
      const outward = times(minus(this.position, to), 1 / separation(this.position, to));
      const speed = await tool.set(`${MEASURING}.Speed`, feed / 60);
      if (!(speed <= feed / 60 + 1e-6)) {
        throw new DeviceError(`the tool cannot measure as slowly as ${number(feed)} mm/min. Raise probe.touchFeed.`);
      }
      const retract = await tool.set(`${MEASURING}.Retract`, BACK_TO_START);

      // A tool's longest search can be shorter than the move, which then takes several.
      for (;;) {
        const wanted = Math.max(this.shortestSearch, separation(this.position, to) - this.lead);
        const search = await tool.set(`${MEASURING}.Search`, wanted);
        const last = search >= wanted - 1e-6;
        const start = last ? plus(to, times(outward, this.lead + search)) : this.position;
        if (!(search > 0)) throw new DeviceError('the tool allows no search distance.');
        const nominal = minus(start, times(outward, this.lead));
        const command = `PtMeas(${coordinates(nominal)}, IJK(${outward.map(number).join(', ')}))`;
        const values = await this.measure(command, (this.lead + search) / speed);
        const stand = (this.position = await this.whereabouts());
        if (values) {
          if (retract < 0) checkUnmoved(stand, start, SLACK);
          return { contact: positionIn(values), tipRadius: numberIn(values, 'ER'), stand };
        }
        // Servers differ in whether a search counts to the ball's centre or its skin, and in going back after a miss.
        const at = (depth: number): Position => minus(start, times(outward, depth));
        const [end, clear] = [this.lead + search, this.lead + search - this.tipRadius];
        const rest =
          [end, clear, 0, end - Math.max(0, retract)].find((depth) => separation(stand, at(depth)) <= SLACK) ?? end;
        checkUnmoved(stand, at(rest), SLACK);
        if (rest < clear - SLACK) await this.goTo(at(clear));
        if (last) return { stand: this.position };
      }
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
        this.healthy = true;
      },
    );
  }

  async close(): Promise<void> {
    const { session } = this;
    if (!session) return;
    try {
      if (!this.healthy || !this.started) return;
      await session.tool.restore();
      await session.talk.ask('EndSession()');
    } finally {
      await session.talk.channel.link.close();
    }
  }

  private get talk(): Conversation {
    return connected(this.session).talk;
  }

  private call<T>(work: () => Promise<T>): Promise<T> {
    return this.latch.call(() =>
      work().catch((error: unknown) => {
        if (!(error instanceof Halted)) this.healthy = false;
        throw error;
      }),
    );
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

  private async goTo(to: Position): Promise<void> {
    await this.motion(`GoTo(${coordinates(to)})`, SLOWEST_OVERRIDE * travelSeconds(this.position, to, this.rapid));
    this.position = await this.whereabouts();
    checkArrival(this.position, to, SLACK);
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
    return position;
  }
}
