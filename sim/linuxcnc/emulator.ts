import type { Position } from '../../drivers/device.js';
import { Emulator, type EmulatorSettings, type Stoppage } from '../emulator.js';
import { parseBlock, type Block } from '../gcode.js';
import { ORIGIN, sum } from '../vector.js';
import type { VirtualMachine } from '../virtual-machine.js';

/**
 * `inch` is a 2.9 whose own units are inches. `screen` is a 2.9 with a screen beside it, which takes every third message
 * off the queue that they share.
 */
export const LINUXCNC_DIALECTS = ['2.9', '2.10', 'inch', 'screen'] as const;

export interface LinuxCncSettings extends EmulatorSettings {
  readonly dialect?: (typeof LINUXCNC_DIALECTS)[number];
  /** That of G54. */
  readonly offset?: Position;
  readonly unhomed?: boolean;
}

/** In millimetres and seconds, for every axis. */
const INI: Partial<Record<string, number>> = { MIN_LIMIT: -400, MAX_LIMIT: 400, MAX_VELOCITY: 50 };
const RAPID = 3000;
/** One period of the servo thread, in seconds. */
const REACTION = 0.001;
const MISS = 'G38.2 move finished without making contact.';

type Kind = 'ERROR' | 'OPERATOR_DISPLAY';

/** LinuxCNC behind linuxcncrsh. As on the real one, an ack is no success, and a lost link stops no move. */
export class LinuxCncEmulator extends Emulator {
  /** What the operator sets at the machine. */
  readonly panel = { estop: false, on: true, homed: true, spindle: false, override: 100, rotation: 0, toolLength: 0 };
  readonly modes = { scale: 1, relative: false, feed: 0 };
  private client = { linked: false, echo: true, verbose: false, enabled: false };
  private mode = 'MANUAL';
  /** Machine position = position over the part + this. */
  private zero: Position;
  /** Work position = machine position - this - the tool's length. */
  private offset: Position;
  private running = 0;
  private tripped = false;
  private latched = ORIGIN;
  private readonly messages: [Kind, string][] = [];
  /** The last message of each kind that a question has taken off the queue, and not yet given. */
  private readonly taken = new Map<Kind, string>();
  private posted = 0;
  private wasStopped = false;

  constructor(
    machine: VirtualMachine,
    private readonly options: LinuxCncSettings,
  ) {
    super(machine, options);
    this.zero = this.offset = options.offset ?? ORIGIN;
    this.panel.homed = !options.unhomed;
    this.modes.scale = this.unit;
  }

  /** After an emergency stop, the operator releases it before trying again. */
  protected connected(): void {
    this.client = { linked: false, echo: true, verbose: false, enabled: false };
    if (this.wasStopped) this.panel.estop = this.wasStopped = false;
  }

  protected realtime(): boolean {
    return false;
  }

  protected line(text: string): void {
    const [verb, name = '', ...rest] = text.trim().split(/\s+/);
    if (verb === '') return;
    const [{ client }, subject, value] = [this, name.toUpperCase(), rest.join(' ')];
    if (client.echo && client.linked) this.say('\r\n', text);
    if (verb === 'hello') {
      client.linked = name === 'EMC';
      this.say('\r\n', client.linked ? 'HELLO ACK EMCNETSVR 1.1' : 'HELLO NAK');
    } else if (verb === 'get') {
      const answer = client.linked ? this.get(subject) : undefined;
      this.say('\r\n', answer === undefined ? `GET ${subject} NAK` : `${subject} ${answer}`);
    } else {
      const isTaken = client.linked && verb === 'set' && this.set(subject, value);
      if (client.verbose || !isTaken)
        this.say(this.isNew ? '\r\n' : '\n\r', `SET ${subject} ${isTaken ? 'ACK' : 'NAK'}`);
    }
  }

  protected shiftOffset(by: Position): void {
    this.offset = sum(this.offset, by);
  }

  protected shiftZero(by: Position): void {
    this.zero = sum(this.zero, by);
  }

  private get isNew(): boolean {
    return this.options.dialect === '2.10';
  }

  /** Millimetres in one of the machine's own units. */
  private get unit(): number {
    return this.options.dialect === 'inch' ? 25.4 : 1;
  }

  /** Work position less position over the part. */
  private get toWork(): Position {
    return sum(sum(this.zero, this.offset, -1), [0, 0, this.panel.toolLength], -1);
  }

  private post(kind: Kind, text: string): void {
    if (this.options.dialect !== 'screen' || ++this.posted % 3 !== 0) this.messages.push([kind, text]);
  }

  private get(subject: string): string | undefined {
    const { machine, panel, modes, isNew } = this;
    if (subject === 'ERROR' || subject === 'OPERATOR_DISPLAY') {
      for (const [kind, text] of this.messages.splice(0, 1)) this.taken.set(kind, text);
      const text = this.taken.get(subject) ?? 'OK';
      this.taken.delete(subject);
      return text;
    }
    const pose = (position: Position): string =>
      [...position, 0, 0, 0].map((value) => (value / this.unit).toFixed(6)).join(' ');
    const [yes, absolute] = [(is: boolean): string => (is ? 'YES' : 'NO'), sum(machine.position, this.zero)];
    const answers: Partial<Record<string, () => string>> = {
      ESTOP: () => (panel.estop ? 'ON' : 'OFF'),
      MACHINE: () => (panel.on ? 'ON' : 'OFF'),
      MODE: () => this.mode,
      JOINT_HOMED: () => Array.from({ length: isNew ? 3 : 6 }, (_, k) => yes(panel.homed && k < 3)).join(' '),
      PROGRAM_STATUS: () => (this.running > 0 ? 'RUNNING' : 'IDLE'),
      PROGRAM_CODES: () => `G80 G17 G40 G${modes.scale === 1 ? 21 : 20} G${modes.relative ? 91 : 90} G94 G54 G8 F0 S0`,
      PROBE_VALUE: () => String(Number(machine.pressed)),
      PROBE_TRIPPED: () => (isNew ? yes(this.tripped) : String(Number(this.tripped))),
      SPINDLE: () => `0 ${panel.spindle ? 'FORWARD' : 'OFF'}`,
      FEED_OVERRIDE: () => panel.override.toFixed(isNew ? 6 : 0),
      USER_LINEAR_UNITS: () => (this.unit === 1 ? 'MM' : 'INCH'),
      ABS_CMD_POS: () => pose(absolute),
      REL_ACT_POS: () => pose(sum(absolute, this.offset, -1)),
    };
    return answers[subject]?.();
  }

  /** False for a command that is refused. */
  private set(subject: string, value: string): boolean {
    const { client, panel } = this;
    if (subject === 'ECHO') client.echo = value === 'on';
    else if (subject === 'VERBOSE') client.verbose = value === 'on';
    else if (subject === 'ENABLE') return (client.enabled = value === 'EMCTOO');
    else if (!client.enabled) return false;
    else if (subject === (this.isNew ? 'WAIT_MODE' : 'SET_WAIT')) return true;
    else if (subject === 'ABORT') this.abort();
    else if (subject === 'MACHINE') panel.on = value === 'on' && !panel.estop;
    else if (!panel.on) return false;
    else if (subject === 'MODE') this.mode = value.toUpperCase();
    else if (subject === 'HOME') this.later(() => this.home());
    else if (subject === 'MDI') this.mdi(value);
    else return subject === 'TELEOP_ENABLE';
    return true;
  }

  private abort(): void {
    this.flush();
    this.running = 0;
  }

  private async home(): Promise<void> {
    if (this.mode !== 'MANUAL') {
      this.post('ERROR', 'must be in joint mode or disabled to home');
      return;
    }
    this.panel.homed = false;
    this.panel.homed = await this.machine.home(RAPID);
    this.zero = this.options.offset ?? ORIGIN;
  }

  private mdi(text: string): void {
    if (!this.panel.homed) return this.post('ERROR', "Can't issue MDI command when not homed");
    if (this.mode !== 'MDI') return this.post('ERROR', 'Must be in MDI mode to issue MDI command');
    const [message, block] = [/^\(debug,(.*)\)$/.exec(text)?.[1], parseBlock(text)];
    if (typeof block === 'string') return this.post('ERROR', 'Bad character used');
    this.running++;
    this.later(async () => {
      if (message === undefined) await this.execute(block);
      else
        this.post(
          'OPERATOR_DISPLAY',
          message.replace(/#(\S+)/g, (_, name: string) => this.parameter(name)?.toFixed(6) ?? '######'),
        );
      this.running = Math.max(0, this.running - 1);
    });
  }

  private parameter(name: string): number | undefined {
    const [{ machine, modes }, number] = [this, Number(name)];
    const key = /^<_ini\[AXIS_[XYZ]\](\w+)>$/.exec(name)?.[1] ?? '';
    const stated = key === 'MAX_ACCELERATION' ? machine.settings.acceleration : INI[key];
    if (stated !== undefined) return stated / this.unit;
    if (number >= 5420 && number <= 5422) return sum(machine.position, this.toWork)[number - 5420] / modes.scale;
    if (number >= 5061 && number <= 5063) return this.latched[number - 5061];
    if (name === '<_metric>') return Number(modes.scale === 1);
    return number === 5220 ? 1 : number === 5230 ? this.panel.rotation : undefined;
  }

  private async execute({ g, values }: Block): Promise<void> {
    const { machine, modes } = this;
    for (const code of g) {
      if (code === 20 || code === 21) modes.scale = code === 20 ? 25.4 : 1;
      if (code === 90 || code === 91) modes.relative = code === 91;
    }
    if (values.F) modes.feed = modes.scale * values.F;
    const along = (axis: number): number => {
      const value = values['XYZ'[axis]];
      if (value === undefined) return machine.position[axis];
      return modes.scale * value + (modes.relative ? machine.position[axis] : -this.toWork[axis]);
    };
    const to: Position = [along(0), along(1), along(2)];
    const beyond = sum(to, this.zero).findIndex((value) => Math.abs(value) > (INI.MAX_LIMIT ?? 0));
    if (g.includes(38.2)) this.tripped = false;
    if (beyond >= 0) this.post('ERROR', `Linear move on line 0 would exceed ${'XYZ'[beyond]}'s limit`);
    else if (g.includes(38.2)) await this.probe(to);
    else if (g.includes(0)) await machine.travel(to, RAPID);
  }

  private async probe(to: Position): Promise<void> {
    const { machine, modes, zero } = this;
    if (modes.feed === 0) {
      this.post('ERROR', 'Cannot probe with zero feed rate');
      return;
    }
    const stoppage = this.strike(to);
    if (machine.pressed) {
      this.post('ERROR', 'Probe is already tripped when starting G38.2 or G38.3 move');
      return;
    }
    const [end, feed] = [sum(to, sum(zero, this.zero, -1)), (modes.feed * this.panel.override) / 100];
    const { trigger } = await machine.seek(end, feed, { reaction: REACTION, cutShort: stoppage !== undefined });
    if (trigger) {
      const [x, y, z] = sum(trigger, this.toWork).map((value) => value / modes.scale);
      [this.tripped, this.latched] = [true, [x, y, z]];
    } else this.post('ERROR', MISS);
    if (stoppage) this.suffer(stoppage);
  }

  /** A `reset` is an abort at the machine, and an `alarm` a following error. */
  private suffer(stoppage: Stoppage): void {
    const { panel } = this;
    this.abort();
    if (stoppage === 'reset') return;
    panel.on = false;
    if (stoppage === 'alarm') this.post('ERROR', 'joint 2 following error');
    if (stoppage === 'estop') panel.estop = this.wasStopped = true;
    if (stoppage !== 'reboot') return;
    [panel.homed, this.mode, this.zero] = [false, 'MANUAL', sum(ORIGIN, this.machine.position, -1)];
    void this.link?.close();
  }
}
