import type { Position } from '../../drivers/device.js';
import { Emulator, type EmulatorSettings, type Stoppage } from '../emulator.js';
import { parseBlock, type Block } from '../gcode.js';
import { distance, ORIGIN, sum } from '../vector.js';
import type { VirtualMachine } from '../virtual-machine.js';

/**
 * `plain` is a lean build: no M503 or corrections, no quick stop in mid-move, no busy messages. `advanced` adds numbers
 * to `ok`. `corexy` and `no-probe-pin` are builds of 2.0 that ignore the probe in G38, although M119 shows it.
 */
export const MARLIN_DIALECTS = ['stock', 'plain', 'advanced', 'no-g38', 'corexy', 'no-probe-pin'] as const;

export interface MarlinSettings extends EmulatorSettings {
  readonly dialect?: (typeof MARLIN_DIALECTS)[number];
  /** As an Arduino does, it restarts when a client comes, and calls the place where it stands zero. */
  readonly zeroOnOpen?: boolean;
}

const STEPS: Position = [80, 80, 400];
/** Millimetres a second. */
const TOP_SPEED = 50;
const TRAVEL = 200;
const SHORTEST_G38 = 0.0275;
const KEEPALIVE_MS = 2000;
const STOPPED = 'Error:Printer stopped due to errors. Fix the error and use M999 to restart.';

/** Marlin with G38_PROBE_TARGET. Like the real one, it stops dead at a trigger and prints two decimals. */
export class MarlinEmulator extends Emulator {
  /** What M420, M852 and M220 set. The first two are only reported, and bend no move. */
  readonly panel = { levelling: false, skew: 0, override: 100 };
  /** Step count / steps a millimetre = position over the part + this. */
  private zero = ORIGIN;
  /** Work position = position over the part + zero + this. */
  private shift = ORIGIN;
  private modes = { relative: false, scale: 1, feed: 1500 };
  private condition: 'running' | 'stopped' | 'killed' | 'unhomed' = 'running';
  private lineNumber = 0;

  constructor(
    machine: VirtualMachine,
    private readonly options: MarlinSettings,
  ) {
    super(machine, options);
  }

  /** After a kill, the operator restarts the controller before trying again. */
  protected connected(): void {
    if (this.condition === 'killed') this.reboot();
    else if (this.options.zeroOnOpen) this.reboot(false);
  }

  protected realtime(): boolean {
    return this.condition === 'killed';
  }

  protected line(text: string): void {
    if (text.trim() === '') return;
    if (/\bM112\b/.test(text)) return this.suffer('estop');
    if (/\bM410\b/.test(text) && this.options.dialect !== 'plain') this.machine.stop();
    this.later(async () => {
      const busy =
        this.options.dialect === 'plain'
          ? undefined
          : setInterval(() => this.tell('echo:busy: processing'), KEEPALIVE_MS);
      const command = this.unframed(text.trim());
      const answered = command === undefined || (await this.execute(command));
      clearInterval(busy);
      if (answered) this.tell(this.options.dialect === 'advanced' ? `ok N${this.lineNumber} P15 B3` : 'ok');
    });
  }

  protected shiftOffset(by: Position): void {
    this.shift = sum(this.shift, by, -1);
  }

  protected shiftZero(by: Position): void {
    this.zero = sum(this.zero, by);
  }

  private get work(): Position {
    return sum(sum(this.machine.position, this.zero), this.shift);
  }

  private get ignoresProbe(): boolean {
    return this.options.dialect === 'corexy' || this.options.dialect === 'no-probe-pin';
  }

  private tell(...lines: string[]): void {
    this.say('\n', ...lines);
  }

  private unframed(line: string): string | undefined {
    const match = /^N(\d+)\s*([^*]*)(?:\*(\d+))?$/.exec(line);
    if (!match) return line;
    const [, number, command, checksum] = match as unknown as [string, string, string, string | undefined];
    const actual = Buffer.from(line.split('*')[0], 'latin1').reduce((total, byte) => total ^ byte, 0);
    let fault: string | undefined;
    if (Number(number) !== this.lineNumber + 1 && !command.includes('M110'))
      fault = 'Line Number is not Last Line Number+1';
    else if (checksum === undefined) fault = 'No Checksum with line number';
    else if (Number(checksum) !== actual) fault = 'checksum mismatch';
    if (fault) this.tell(`Error:${fault}, Last Line: ${this.lineNumber}`, `Resend: ${this.lineNumber + 1}`);
    else this.lineNumber = Number(number);
    return fault ? undefined : command;
  }

  /** False if the firmware died before its `ok`. */
  private async execute(command: string): Promise<boolean> {
    const block = parseBlock(command);
    const code = typeof block === 'string' ? '' : block.g.length > 0 ? `G${block.g[0]}` : `M${block.m[0]}`;
    const { dialect } = this.options;
    const absent =
      (dialect === 'plain' && /^M(503|420|852|211)$/.test(code)) || (dialect === 'no-g38' && code.startsWith('G38'));
    if (typeof block !== 'string' && !absent) {
      if (/^G([01]|38\.[23])$/.test(code)) return this.move(code, block);
      if (code === 'G28') {
        if (await this.machine.home(60 * TOP_SPEED))
          [this.zero, this.shift, this.condition] = [ORIGIN, ORIGIN, 'running'];
        return true;
      }
      if (this.attend(code, block)) return true;
    }
    this.tell(`echo:Unknown command: "${command}"`);
    return true;
  }

  /** The commands that move nothing. False for one that is not known. */
  private attend(code: string, { values }: Block): boolean {
    const { machine, modes, panel } = this;
    const { dialect } = this.options;
    const axes = (text: (axis: number) => string): string =>
      [0, 1, 2].map((axis) => 'XYZ'[axis] + text(axis)).join(' ');
    if (code === 'G20' || code === 'G21') modes.scale = code === 'G20' ? 25.4 : 1;
    else if (code === 'G90' || code === 'G91') modes.relative = code === 'G91';
    else if (code === 'G92') this.shift = sum(this.shift, sum(this.target(values, false), this.work, -1));
    else if (code === 'M110') this.lineNumber = values.N ?? this.lineNumber;
    else if (code === 'M999') {
      if (this.condition === 'stopped') this.condition = 'running';
      if (!values.S) this.tell(`Resend: ${this.lineNumber + 1}`, 'ok');
    } else if (code === 'M115') {
      this.tell(
        `FIRMWARE_NAME:Marlin ${this.ignoresProbe ? '2.0.7' : '2.1'} (virtual) PROTOCOL_VERSION:1.0 EXTRUDER_COUNT:0`,
      );
    } else if (code === 'M119') {
      const input = dialect === 'no-probe-pin' ? 'z_min' : 'z_probe';
      this.tell('Reporting endstop status', `${input}: ${machine.pressed ? 'TRIGGERED' : 'open'}`);
    } else if (code === 'M420') {
      if (values.S !== undefined) panel.levelling = values.S !== 0;
      this.tell(`echo:Bed Leveling ${panel.levelling ? 'ON' : 'OFF'}`);
    } else if (code === 'M852') {
      if (values.I === undefined) this.tell(`echo:  M852 I${panel.skew.toFixed(6)} ; XY`);
      else panel.skew = values.I;
    } else if (code === 'M220') {
      if (values.S === undefined) this.tell(`FR:${panel.override}%`);
      else panel.override = values.S;
    } else if (code === 'M211') {
      this.tell('  M211 S0 ; OFF', `  Min:  ${axes(() => ':0.00')}   Max:  ${axes(() => `:${TRAVEL.toFixed(2)}`)}`);
    } else if (code === 'M114') {
      const [x, y, z] = STEPS.map((steps, axis) => Math.round(steps * (machine.position[axis] + this.zero[axis])));
      const counts = dialect === 'corexy' ? `A:${x + y} B:${x - y} Z:${z}` : `X:${x} Y:${y} Z:${z}`;
      this.tell(`${axes((axis) => `:${(this.work[axis] / modes.scale).toFixed(2)}`)} E:0.00 Count ${counts}`);
    } else if (code === 'M503') {
      this.tell(
        `echo:  M92 ${axes((axis) => STEPS[axis].toFixed(2))}`,
        `echo:  M203 ${axes(() => TOP_SPEED.toFixed(2))}`,
        `echo:  M201 ${axes(() => machine.settings.acceleration.toFixed(2))}`,
      );
    } else return code === 'M400' || code === 'M410' || code === 'G4';
    return true;
  }

  private target(values: Block['values'], relative: boolean): Position {
    const on = (axis: number): number => {
      const value = values['XYZ'[axis]];
      return value === undefined ? this.work[axis] : this.modes.scale * value + (relative ? this.work[axis] : 0);
    };
    return [on(0), on(1), on(2)];
  }

  private async move(code: string, { values }: Block): Promise<boolean> {
    const { machine, modes } = this;
    if (this.condition !== 'running') {
      this.tell(this.condition === 'stopped' ? STOPPED : 'echo:Home XYZ First');
      return true;
    }
    if (values.F) modes.feed = modes.scale * values.F;
    const feed = Math.min(modes.feed * (code.startsWith('G38') ? 1 : this.panel.override / 100), 60 * TOP_SPEED);
    const to = sum(this.target(values, modes.relative), sum(this.zero, this.shift), -1);
    if (!code.startsWith('G38')) return machine.travel(to, feed).then(() => this.condition !== 'killed');

    const { zero, ignoresProbe: deaf } = this;
    const stoppage = this.strike(to);
    const end = sum(to, sum(zero, this.zero, -1));
    if ((machine.pressed && !deaf) || distance(machine.position, end) < SHORTEST_G38) return true;
    const { trigger } = await machine.seek(end, feed, { deaf, hardStop: true, cutShort: stoppage !== undefined });
    if (stoppage) this.suffer(stoppage);
    else if (!trigger && code === 'G38.2') this.tell('Error:Failed to reach target');
    return stoppage === undefined || stoppage === 'alarm';
  }

  private suffer(stoppage: Stoppage): void {
    if (stoppage === 'reset' || stoppage === 'reboot') return this.reboot(stoppage === 'reset');
    this.tell(stoppage === 'alarm' ? STOPPED : 'Error:Printer halted. kill() called!');
    this.condition = stoppage === 'alarm' ? 'stopped' : 'killed';
    this.flush();
  }

  /** @param mustHome As in a build with NO_MOTION_BEFORE_HOMING. */
  private reboot(mustHome = true): void {
    this.flush();
    [this.zero, this.shift] = [sum(ORIGIN, this.machine.position, -1), ORIGIN];
    this.modes = { relative: false, scale: 1, feed: 1500 };
    this.condition = mustHome ? 'unhomed' : 'running';
    this.lineNumber = 0;
    this.tell('start', 'echo:Marlin 2.1 (virtual)');
  }
}
