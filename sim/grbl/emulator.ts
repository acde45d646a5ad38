import type { Position } from '../../drivers/device.js';
import { Emulator, type EmulatorSettings, type Stoppage } from '../emulator.js';
import { withoutComments } from '../gcode.js';
import { ORIGIN, sum } from '../vector.js';
import type { VirtualMachine } from '../virtual-machine.js';
import { fluidAnswer, isFluidQuery } from './fluidnc.js';
import { interpret } from './interpret.js';
import { GrblState, type GrblDialect } from './state.js';

export interface GrblSettings extends EmulatorSettings {
  readonly dialect?: GrblDialect;
  /** FluidNC's version, such as 3.9.1. */
  readonly release?: string;
  readonly axes?: number;
  /** G54. The part lies in work coordinates. */
  readonly offset?: Position;
  /** Such as { 13: '1' } for reports in inches. */
  readonly set?: Readonly<Record<string, string>>;
  /** As an Arduino does, it restarts when a client comes, and calls the place where it stands machine zero. */
  readonly zeroOnOpen?: boolean;
}

/** Seconds of steps that FluidNC has buffered at a trigger, fitted to its run-on at 60 and at 516 mm/min. */
const FLUIDNC_REACTION = 0.104;
/** After a soft limit's alarm, the controller takes this long to ask for a reset, and throws away any until then. */
const DEAF_MS = 50;
/** What each of the realtime bytes from 0x91 on adds to the feed override. */
const OVERRIDE_STEPS = [10, -10, 1, -1];
const LOCKED = "[MSG:'$H'|'$X' to unlock]";

/** GRBL 1.1h, grblHAL or FluidNC, or as much of Smoothieware as shows how it differs from them. */
export class GrblEmulator extends Emulator {
  readonly state: GrblState;
  /** Machine position = position over the part + this. */
  private zero: Position;
  /** In machine coordinates, where the queued moves end. */
  private planned: Position;
  private motion: Promise<unknown> = Promise.resolve();
  private queued = 0;
  private alarm: 'locked' | 'frozen' | undefined;
  /** A line is waiting for motion. A reset releases its `ok`. */
  private waiting = false;
  private deaf = false;
  private restarts = 0;
  private stickyError?: number;
  private lastEnding = '';

  constructor(
    machine: VirtualMachine,
    private readonly options: GrblSettings,
  ) {
    super(machine, options);
    this.state = new GrblState(options.dialect ?? 'grbl', options.axes ?? 3, options.release);
    const acceleration = machine.settings.acceleration.toFixed(3);
    for (const axis of [0, 1, 2]) this.state.settings.set(`12${axis}`, acceleration);
    for (const [key, value] of Object.entries(options.set ?? {})) this.state.settings.set(key, value);
    this.zero = this.state.systems[0] = options.offset ?? ORIGIN;
    this.planned = this.position;
    if (this.state.setting(22)) this.alarm = 'locked';
  }

  protected connected(): void {
    if (this.state.dialect === 'fluidnc' && this.link?.kind === 'websocket') void this.link.write('CURRENT_ID:0');
    // After a limit alarm, the operator resets the controller before trying again.
    if (this.alarm === 'frozen') this.restart();
    if (this.options.zeroOnOpen) this.reboot();
  }

  protected realtime(character: string): boolean {
    const { machine, state } = this;
    if (this.deaf) return true;
    if (character === '\x18') this.reset();
    else if (this.alarm === 'frozen' && state.dialect === 'grbl') return true;
    else if (character === '\x90') state.override = 100;
    else if (character > '\x90' && character <= '\x94')
      state.override += OVERRIDE_STEPS[character.charCodeAt(0) - 0x91];
    else if (character === '?') this.report();
    else if (character === '!') machine.held = !this.alarm;
    else if (character === '~') machine.held = false;
    else return character >= '\x80';
    return true;
  }

  protected line(text: string, ending: string): void {
    const endsCrLf = text === '' && this.lastEnding === '\r' && ending === '\n';
    this.lastEnding = ending;
    if (endsCrLf && this.state.dialect !== 'grbl') return;
    this.later(async () => {
      const { restarts, state } = this;
      if (this.alarm === 'frozen') return state.dialect === 'grblhal' ? this.tell('error:79') : undefined;
      if (state.smoothie && text === '$I') return this.tell(...state.identity);
      if (state.smoothie && text === '$$') return this.tell('error:Invalid statement');
      this.waiting = true;
      const error = await this.execute(text);
      if (this.restarts !== restarts || this.frozen) return;
      this.waiting = false;
      if (this.state.dialect === 'grblhal') this.stickyError = error;
      this.tell(error === undefined ? 'ok' : `error:${error}`);
    });
  }

  protected shiftOffset(by: Position): void {
    this.state.g92 = sum(this.state.g92, by);
    this.state.untilOffset = 0;
  }

  protected shiftZero(by: Position): void {
    this.zero = sum(this.zero, by);
  }

  private get position(): Position {
    return this.state.stepped(sum(this.machine.position, this.zero));
  }

  private get frozen(): boolean {
    return this.alarm === 'frozen';
  }

  private get rapid(): number {
    return Math.min(...[110, 111, 112].map((number) => this.state.setting(number)));
  }

  private feed(overridden: boolean): number {
    return Math.min(this.rapid, this.state.modes.feed * (overridden ? this.state.override / 100 : 1));
  }

  private tell(...lines: string[]): void {
    this.say('\r\n', ...lines);
  }

  private report(): void {
    const { machine, state } = this;
    const name = this.alarm ? 'Alarm' : machine.held ? 'Hold:0' : machine.feed > 0 || this.queued > 0 ? 'Run' : 'Idle';
    if (state.dialect === 'fluidnc' && this.link?.kind === 'websocket') void this.link.write('PING:60000:60000');
    this.tell(state.statusLine(name, this.position, machine.held ? 0 : machine.feed, machine.pressed));
  }

  private raise(code: number, alarm: 'locked' | 'frozen' = 'locked'): void {
    if (this.state.dialect === 'fluidnc') this.tell(`[MSG:INFO: ALARM: ${code}]`);
    this.tell(`ALARM:${code}`);
    this.alarm = alarm;
    if (code !== 2 && code !== 4 && code !== 5) this.state.home = undefined;
    if (alarm !== 'frozen') return;
    const askForReset = (): void => {
      this.deaf = false;
      this.tell(`[MSG:${this.state.dialect === 'fluidnc' ? 'ERR: ' : ''}Reset to continue]`);
    };
    this.deaf = code === 2;
    if (this.deaf) setTimeout(askForReset, DEAF_MS);
    else askForReset();
  }

  private reset(moving = this.machine.feed > 0 && !this.machine.held): void {
    if (moving) this.raise(3);
    if (this.waiting && this.state.dialect !== 'grblhal') this.tell('ok');
    this.restart();
  }

  private reboot(): void {
    this.zero = sum(ORIGIN, this.machine.position, -1);
    this.alarm = this.state.setting(22) ? 'locked' : undefined;
    this.state.home = undefined;
    this.restart();
  }

  private restart(): void {
    this.flush();
    this.restarts++;
    this.queued = 0;
    this.waiting = false;
    this.stickyError = undefined;
    this.state.restart();
    this.planned = this.position;
    this.alarm &&= 'locked';
    this.tell('', this.state.banner, ...(this.alarm ? [LOCKED] : []));
  }

  /** Returns the number of an error, if there is one. */
  private async execute(text: string): Promise<number | undefined> {
    if (this.state.dialect === 'fluidnc' && isFluidQuery(text)) {
      const lines = fluidAnswer(text, this.state);
      if (lines) this.tell(...lines);
      return lines ? undefined : 3;
    }
    const line = withoutComments(text);
    if (line === '') return undefined;
    if (line.length > (this.state.dialect === 'grbl' ? 79 : 255)) return 11;
    if (line.startsWith('$')) return this.system(line.slice(1));
    if (this.alarm) return 9;
    if (this.stickyError !== undefined) return this.stickyError;
    const action = interpret(line, this.state, this.planned);
    if ('error' in action) return action.error;
    if (action.kind === 'wait') await this.motion;
    if (action.kind !== 'move') return undefined;

    const { to, motion } = action;
    const beyond = to.some((value, axis) => value > 0 || value < -this.state.setting(130 + axis));
    const limited = this.state.setting(20) && (this.state.dialect !== 'grblhal' || this.state.home);
    if (limited && beyond) this.raise(2, 'frozen');
    else if (motion > 38) await this.probe(to, motion);
    else this.enqueue(to, motion === 0 ? this.rapid : this.feed(true));
    return undefined;
  }

  private async system(command: string): Promise<number | undefined> {
    const { state } = this;
    const [key, value] = command.split('=') as [string, string | undefined];
    if (command === 'G') this.tell(state.modeLine());
    else if (this.queued > 0 || this.machine.held) return 8;
    else if (command === '$') this.tell(...state.settingLines());
    else if (command === '#') this.tell(...state.offsetLines());
    else if (command === 'I') this.tell(...state.identity);
    else if (command === 'X') {
      if (this.alarm) this.tell('[MSG:Caution: Unlocked]');
      this.alarm = undefined;
    } else if (command === 'H') {
      if (!state.setting(22)) return 5;
      if (!(await this.machine.home(this.rapid))) return undefined;
      [this.zero, this.alarm] = [this.options.offset ?? ORIGIN, undefined];
      this.planned = state.home = this.position;
    } else if (value === undefined || !state.settings.has(key)) return 3;
    else if (!/^\d+\.?\d*$/.test(value)) return 2;
    else if (key === '20' && value !== '0' && !state.setting(22)) return 10;
    else {
      state.settings.set(key, value);
      if (key === '13') state.untilOffset = 0;
    }
    return undefined;
  }

  private enqueue(to: Position, feed: number): void {
    const { restarts } = this;
    this.planned = to;
    this.queued++;
    this.motion = this.motion.then(async () => {
      if (this.restarts === restarts) await this.machine.travel(this.overPart(to), feed);
      if (this.restarts === restarts) this.queued--;
    });
  }

  private async probe(to: Position, motion: number): Promise<void> {
    const { machine, state, restarts } = this;
    await this.motion;
    if (this.restarts !== restarts) return;
    const stoppage = this.strike(this.overPart(to));
    const away = motion >= 38.4;
    if (machine.pressed !== away) {
      this.raise(4);
      return;
    }
    const { trigger, stopped } = await machine.seek(this.overPart(to), this.feed(state.overridesProbing), {
      hardStop: state.smoothie,
      away,
      reaction: state.dialect === 'fluidnc' ? FLUIDNC_REACTION : undefined,
      cutShort: stoppage !== undefined,
    });
    this.planned = this.position;
    if (stoppage) this.suffer(stoppage);
    if (stoppage ?? stopped) return;

    const raises = !trigger && (motion === 38.2 || motion === 38.4);
    const stale = raises && state.dialect !== 'grblhal';
    // The input is seen to open one step past the surface.
    const step = away ? Math.sign(to[2] - this.planned[2]) / state.setting(102) : 0;
    const latched = trigger ? state.stepped(sum(sum(trigger, this.zero), [0, 0, step])) : this.position;
    state.probe = { position: stale ? state.probe.position : latched, hit: trigger !== undefined };
    if (raises) this.raise(5);
    if (state.reports(7)) this.tell(state.probeLine);
  }

  private suffer(stoppage: Stoppage): void {
    if (stoppage === 'alarm') this.raise(1, 'frozen');
    else if (stoppage === 'reboot') this.reboot();
    else if (stoppage === 'estop' && this.state.dialect === 'grblhal') this.raise(10, 'frozen');
    else this.reset(true);
  }

  private overPart(machinePosition: Position): Position {
    return sum(this.state.stepped(machinePosition), this.zero, -1);
  }
}
