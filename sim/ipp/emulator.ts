import type { Position } from '../../drivers/device.js';
import { Emulator, type EmulatorSettings } from '../emulator.js';
import { distance, ORIGIN, sum } from '../vector.js';
import type { VirtualMachine } from '../virtual-machine.js';
import { field, IppFault, parseArguments, positionFrom } from './requests.js';
import { toolProperties, type Property } from './tool.js';

/**
 * `nist` is NIST's test server: it reorders fields, puts reasons, commas and brackets in an error's origin, hides the
 * tip's radius, and has no distance below 1 mm. `old` is from before 1.4: bare origins, no version, a short search and a
 * return to the approach point after a miss.
 */
export const IPP_DIALECTS = ['spec', 'nist', 'old'] as const;

export interface IppSettings extends EmulatorSettings {
  readonly dialect?: (typeof IPP_DIALECTS)[number];
  /** It starts in need of homing. NIST's server is so again for each client. */
  readonly unhomed?: boolean;
  /** No probe is selected, until a ChangeTool. */
  readonly toolless?: boolean;
  /** By how many degrees the part's coordinate system is said to be tilted. It bends no move. */
  readonly tilt?: number;
}

/** No move goes further than this many millimetres from zero on any axis. */
const REACH = 1000;
const ALLOWED_IN_ERROR = ['ClearAllErrors', 'GetXtdErrStatus', 'EndSession', 'StartSession'];
const STOPPAGES = { alarm: 1009, reset: 503, reboot: 503 } as const;

/** An I++ DME 1.4 server. Its machine must report the ball's centre. */
export class IppEmulator extends Emulator {
  readonly properties: ReadonlyMap<string, Property>;
  /** Reported position = position over the part + this. */
  private shift = ORIGIN;
  /** The share of the shift that homing takes back. */
  private lost = ORIGIN;
  private inSession = false;
  private inError = false;
  private homed: boolean;
  private hasTool: boolean;
  private system: string;
  private report = ['X', 'Y', 'Z'];
  private readonly open = new Set<string>();

  constructor(
    machine: VirtualMachine,
    private readonly options: IppSettings,
  ) {
    super(machine, options);
    this.properties = toolProperties(machine.settings, options.dialect);
    this.hasTool = !options.toolless;
    this.system = this.nist ? 'MachineCsy' : 'PartCsy';
    this.homed = !options.unhomed;
  }

  protected connected(): void {
    this.open.clear();
    if (this.nist && this.options.unhomed) this.homed = false;
  }

  protected realtime(character: string): boolean {
    return character === '\r';
  }

  protected line(text: string): void {
    const match = /^(\d{5}|E\d{4}) (\w+)\s*\((.*)\)\s*$/.exec(text);
    if (!match || this.open.has(match[1]) || match[1].startsWith('E') !== match[2].endsWith('E')) {
      return this.fail('E0000', 'Parser', new IppFault(1));
    }
    const [, tag, method, args] = match;
    this.tell(`${tag} &`);
    if (tag.startsWith('E')) return this.priority(tag, method);
    this.open.add(tag);
    this.later(async () => {
      try {
        const data = await this.execute(tag, method, args);
        if (data !== undefined && this.open.has(tag)) this.tell(`${tag} # ${data}`);
      } catch (error) {
        if (!(error instanceof IppFault)) throw error;
        if (this.open.has(tag)) this.fail(tag, method, error);
      }
      if (this.open.delete(tag)) this.tell(`${tag} %`);
    });
  }

  protected shiftOffset(by: Position): void {
    this.shift = sum(this.shift, by, -1);
  }

  protected shiftZero(by: Position): void {
    [this.shift, this.lost] = [sum(this.shift, by), sum(this.lost, by)];
  }

  private get position(): Position {
    return sum(this.machine.position, this.shift);
  }

  private get nist(): boolean {
    return this.options.dialect === 'nist';
  }

  private tell(line: string): void {
    this.say('\r\n', line);
  }

  private value(name: string): number {
    return this.properties.get(name)?.value ?? 0;
  }

  private fail(tag: string, method: string, fault: IppFault): void {
    const origin = {
      spec: `"${method}"`,
      nist: `"${method}${fault.reason ? `: ${fault.reason}` : '(X(1), Y(2))'}"`,
      old: method,
    }[this.options.dialect ?? 'spec'];
    this.inError ||= fault.number !== 504;
    this.tell(`${tag} ! ${fault.text(origin)}`);
  }

  private priority(tag: string, method: string): void {
    if (method === 'AbortE') {
      this.flush();
      for (const pending of this.open) {
        this.fail(pending, 'AbortE', new IppFault(6));
        this.tell(`${pending} %`);
      }
      this.open.clear();
      this.inError = true;
    } else if (method === 'GetErrStatusE') this.tell(`${tag} # ErrStatus(${Number(this.inError)})`);
    else this.fail(tag, method, new IppFault(501));
    this.tell(`${tag} %`);
  }

  /** Returns the answer's data, if it has any. */
  private async execute(tag: string, method: string, text: string): Promise<string | undefined> {
    if (this.inError && !ALLOWED_IN_ERROR.includes(method)) throw new IppFault(514);
    if (method !== 'EndSession' && this.inSession === (method === 'StartSession')) throw new IppFault(8);
    if (method === 'SetCoordSystem') return void (this.system = text.trim());
    if (method === 'ChangeTool') {
      for (const [name, { value }] of toolProperties(this.machine.settings, this.options.dialect))
        this.write(name, value);
      return void (this.hasTool = true);
    }
    if (method === 'GetCsyTransformation' && this.options.dialect !== 'old') {
      return field(method, ...sum(this.lost, this.shift, -1), this.options.tilt ?? 0, 0, 0);
    }
    if (method === 'GetCsyTransformation') throw new IppFault(501);
    if (!this.hasTool && text.includes('PtMeasPar')) {
      throw new IppFault(507, `CAN NOT ${method.toUpperCase()} PTMEASPARS OF NOTOOL`);
    }
    const args = parseArguments(text);
    if ((method === 'GoTo' || method === 'PtMeas') && !this.homed) throw new IppFault(507);
    switch (method) {
      case 'StartSession':
        [this.inSession, this.inError, this.report] = [true, false, ['X', 'Y', 'Z']];
        return undefined;
      case 'EndSession':
        return void (this.inSession = false);
      case 'ClearAllErrors':
        return void (this.inError = false);
      case 'GetDMEVersion':
        if (this.options.dialect === 'old') throw new IppFault(501);
        return 'DMEVersion("1.4")';
      case 'GetCoordSystem':
        return `CoordSystem(${this.system})`;
      case 'IsHomed':
        return field('IsHomed', Number(this.homed));
      case 'Home':
        this.homed = await this.machine.home(60 * this.value('Tool.GoToPar.Speed'));
        if (this.homed) this.shiftZero(sum(ORIGIN, this.lost, -1));
        return undefined;
      case 'OnPtMeasReport':
        return void (this.report = [...args.keys()]);
      case 'Get':
        return this.fields([...args.keys()], this.position);
      case 'GetProp':
        return [...args.keys()].map((name) => field(name, this.read(name))).join(', ');
      case 'SetProp':
        for (const [name, [value]] of args) if (!this.write(name, value)) this.fail(tag, method, new IppFault(504));
        return undefined;
      case 'GoTo':
        await this.goTo(positionFrom(args, this.position));
        return undefined;
      case 'PtMeas':
        return this.measure(args);
      default:
        throw new IppFault(501);
    }
  }

  private read(name: string): number {
    const [, base, part] = /^(.*?)(?:\.(Min|Max|Act))?$/.exec(name) ?? [];
    const property = this.properties.get(base);
    if (!property && this.nist)
      throw new IppFault(502, name.startsWith('Tool.') ? 'BAD CHARACTER AFTER KEYWORD' : 'BAD KEYWORD');
    if (!property) throw new IppFault(510);
    return part === 'Min' ? property.min : part === 'Max' ? property.max : property.value;
  }

  /** False if the value had to be clamped. */
  private write(name: string, value: number): boolean {
    const property = this.properties.get(name);
    if (!property) throw new IppFault(510);
    property.value = Math.min(property.max, Math.max(property.min, value));
    return property.value === value;
  }

  private fields(names: readonly string[], [X, Y, Z]: Position): string {
    const known: Partial<Record<string, number[]>> = { X: [X], Y: [Y], Z: [Z], IJK: [0, 0, 1], Q: [0] };
    known.ER = [this.machine.settings.tipRadius];
    const ordered = this.options.dialect === 'nist' ? names.toSorted() : names;
    return ordered.map((name) => field(name, ...(known[name] ?? []))).join(', ');
  }

  private async goTo(to: Position): Promise<void> {
    if (to.some((value) => Math.abs(value) > REACH)) throw new IppFault(1008, 'TARGET POINT OUT OF WORK VOLUME');
    if (distance(this.position, to) < 1e-4) return;
    const arrived = await this.machine.travel(sum(to, this.shift, -1), 60 * this.value('Tool.GoToPar.Speed'));
    if (!arrived) throw new IppFault(6);
  }

  private async measure(args: ReadonlyMap<string, number[]>): Promise<string> {
    const { machine } = this;
    const nominal = positionFrom(args, this.position);
    const [i, j, k] = args.get('IJK') ?? sum(this.position, nominal, -1);
    if (!(Math.hypot(i, j, k) > 0)) throw new IppFault(1010);
    const normal = sum(ORIGIN, [i, j, k], 1 / Math.hypot(i, j, k));
    const lead = this.value('Tool.PtMeasPar.Approach') + this.value('Part.Approach') + machine.settings.tipRadius;
    await this.goTo(sum(nominal, normal, lead));
    const way = sum(sum(nominal, normal, -this.value('Tool.PtMeasPar.Search')), this.position, -1);

    if (sum(this.position, way).some((value) => Math.abs(value) > REACH))
      throw new IppFault(1008, 'TARGET POINT OUT OF WORK VOLUME');
    const stoppage = this.strike(sum(machine.position, way));
    const [start, end] = [machine.position, sum(machine.position, way)];
    if (machine.pressed) throw new IppFault(1001);
    const feed = 60 * this.value('Tool.PtMeasPar.Speed');
    const { trigger, stopped } = await machine.seek(end, feed, { cutShort: stoppage !== undefined });
    if (stoppage === 'reset' || stoppage === 'reboot') this.homed = false;
    if (stoppage === 'reboot') this.shiftZero(sum(ORIGIN, this.position, -1));
    if (stoppage === 'estop') this.fail('E0000', 'Controller', new IppFault(500));
    if (stopped) throw new IppFault(stoppage && stoppage !== 'estop' ? STOPPAGES[stoppage] : 6);
    const retract = this.value('Tool.PtMeasPar.Retract');
    if (trigger) await this.goTo(sum(retract < 0 ? start : sum(trigger, normal, retract), this.shift));
    else if (this.options.dialect === 'old') await this.goTo(sum(start, this.shift));
    if (!trigger) throw new IppFault(1006);
    return this.fields(this.report, sum(trigger, this.shift));
  }
}
