import type { Position } from '../../drivers/device.js';
import { ORIGIN, sum } from '../vector.js';

/** The firmwares that the driver runs. */
export const GRBL_DIALECTS = ['grbl', 'grblhal', 'fluidnc'] as const;
/** These answer much as GRBL does, but take the words of a probing move as distances. */
export const SMOOTHIE_DIALECTS = ['smoothie', 'carvera'] as const;
export type GrblDialect = (typeof GRBL_DIALECTS)[number] | (typeof SMOOTHIE_DIALECTS)[number];

/** Those of a stock GRBL 1.1h. */
const STOCK =
  '0=10 1=25 2=0 3=0 4=0 5=0 6=0 10=1 11=0.010 12=0.002 13=0 20=0 21=0 22=0 23=0 24=25.000 25=500.000 26=250 ' +
  '27=1.000 30=1000 31=0 32=0 100=250.000 101=250.000 102=250.000 110=500.000 111=500.000 112=500.000 ' +
  '120=10.000 121=10.000 122=10.000 130=200.000 131=200.000 132=200.000';

const POWER_ON_MODES = { motion: 0, system: 54, inches: false, relative: false, feed: 0, spindle: 5 };

/** A controller's settings, offsets and modes, and the text in which it reports them. */
export class GrblState {
  readonly settings = new Map(STOCK.split(' ').map((pair) => pair.split('=') as [string, string]));
  /** G54 to G59. */
  readonly systems: Position[] = Array.from({ length: 6 }, () => ORIGIN);
  modes = { ...POWER_ON_MODES };
  g92 = ORIGIN;
  toolLength = 0;
  /** grblHAL's G51 factors, its G7, and the rotation of each work system in degrees. */
  scaling?: Position;
  diameter = false;
  readonly rotations = this.systems.map(() => 0);
  /** The machine position at which it was homed. */
  home?: Position;
  /** In per cent. */
  private feedOverride = 100;
  probe = { position: ORIGIN, hit: false };
  /** The reports still to go before the offset, and the overrides, are sent again. */
  untilOffset = 0;
  private untilOverrides = 0;

  constructor(
    readonly dialect: GrblDialect,
    private readonly axes: number,
    /** FluidNC's version. */
    readonly release = '4.0.5',
  ) {
    if (dialect === 'grblhal') this.settings.set('10', '511').set('65', '0');
  }

  get smoothie(): boolean {
    return this.dialect === 'smoothie' || this.dialect === 'carvera';
  }

  get override(): number {
    return this.feedOverride;
  }

  set override(percent: number) {
    this.feedOverride = Math.min(200, Math.max(10, percent));
    this.untilOverrides = 0;
  }

  get overridesProbing(): boolean {
    return (this.setting(65) & 1) !== 0;
  }

  get offset(): Position {
    return sum(sum(this.systems[this.modes.system - 54], this.g92), [0, 0, this.toolLength]);
  }

  get banner(): string {
    return {
      grbl: "Grbl 1.1h ['$' for help]",
      grblhal: "GrblHAL 1.1f ['$' or '$HELP' for help]",
      fluidnc: `Grbl ${this.series} [FluidNC v${this.release} (wifi) '$' for help]`,
      smoothie: 'Smoothie',
      carvera: 'Smoothie',
    }[this.dialect];
  }

  get identity(): string[] {
    return {
      grbl: ['[VER:1.1h.20190830:]', '[OPT:V,15,128]'],
      grblhal: [
        '[VER:1.1f.20260817:]',
        `[OPT:VNM${this.overridesProbing ? 'A' : ''}L+,100,1024,${this.axes},0]`,
        '[FIRMWARE:grblHAL]',
      ],
      fluidnc: [`[VER:${this.series} FluidNC v${this.release}:]`, '[OPT:PHS]', '[MSG:Machine: virtual]'],
      smoothie: [this.modeLine()],
      carvera: [this.modeLine()],
    }[this.dialect];
  }

  get probeLine(): string {
    return `[PRB:${this.text(this.probe.position)}:${Number(this.probe.hit)}]`;
  }

  /** Whether this is a FluidNC from before a version. */
  before(release: string): boolean {
    return this.dialect === 'fluidnc' && this.release.localeCompare(release, 'en', { numeric: true }) < 0;
  }

  setting(number: number): number {
    return Number(this.settings.get(String(number)));
  }

  /** Whether a part of the reports is on. Only grblHAL has switches for them, in $10. */
  reports(bit: number): boolean {
    return this.dialect !== 'grblhal' || (this.setting(10) & (1 << bit)) !== 0;
  }

  restart(): void {
    this.modes = { ...POWER_ON_MODES };
    [this.g92, this.scaling, this.diameter, this.feedOverride] = [ORIGIN, undefined, false, 100];
    this.toolLength = this.untilOffset = this.untilOverrides = 0;
    this.probe = { position: ORIGIN, hit: false };
  }

  /** The nearest place that the motors can stand at. */
  stepped(position: Position): Position {
    const on = (axis: number): number =>
      Math.round(position[axis] * this.setting(100 + axis)) / this.setting(100 + axis);
    return [on(0), on(1), on(2)];
  }

  settingLines(): string[] {
    const shown = [...this.settings].filter(
      ([key]) => this.dialect !== 'fluidnc' || /^(1[03]|[23]\d|1\d\d)$/.test(key),
    );
    return shown.map(([key, value]) => `$${key}=${value}`);
  }

  modeLine(): string {
    const { motion, system, inches, relative, spindle, feed } = this.modes;
    const hal = this.dialect === 'grblhal';
    const scaling = this.scaling ? `G51:${this.scaledAxes}` : 'G50';
    const more = hal ? `${this.diameter ? ' G7' : ''} G40 G49 G98 ${scaling}` : '';
    const units = `G${inches ? 20 : 21} G${relative ? 91 : 90} G94`;
    return `[GC:G${motion} G${system} G17 ${units}${more} M${spindle} M9 T0 F${this.rate(feed)} S0${hal ? '.' : ''}]`;
  }

  offsetLines(): string[] {
    const hal = this.dialect === 'grblhal';
    const unused = [...(hal ? ['G59.1', 'G59.2', 'G59.3'] : []), 'G28', 'G30'];
    const turn = (degrees: number): string => (degrees ? `:${degrees.toFixed(2)}` : '');
    return [
      ...(this.scaling ? [`[G51:${this.text(this.scaling)}]`] : []),
      ...this.systems.map((origin, k) => `[G${54 + k}:${this.text(origin)}${turn(this.rotations[k])}]`),
      ...unused.map((name) => `[${name}:${this.text(ORIGIN)}]`),
      `[G92:${this.text(this.g92)}]`,
      ...(hal && this.setting(22) ? [`[HOME:${this.text(this.home ?? ORIGIN)}:${this.home ? 7 : 0}]`] : []),
      `[TLO:${this.dialect === 'grbl' ? this.length(this.toolLength) : this.text([0, 0, this.toolLength])}]`,
      ...(this.dialect === 'fluidnc' && !this.before('3.6.6') ? [] : [this.probeLine]),
    ];
  }

  statusLine(state: string, position: Position, feed: number, pressed: boolean): string {
    if (this.smoothie) {
      const [machine, work] = [position, sum(position, this.offset, -1)].map((place) =>
        place.map((value) => value.toFixed(4)).join(),
      );
      const own = this.dialect === 'carvera' ? '|T:0,0.000|W:4.10' : '';
      return `<${state}|MPos:${machine}|WPos:${work}|F:${feed.toFixed(1)},100.0${own}>`;
    }
    const mask = this.setting(10);
    const busy = /^(Run|Hold|Home)/.test(state);
    const fields = [
      state,
      mask & 1 ? `MPos:${this.text(position)}` : `WPos:${this.text(sum(position, this.offset, -1))}`,
    ];
    if (mask & 2) fields.push('Bf:15,128');
    if (this.reports(3)) fields.push(`FS:${this.rate(feed)},0`);
    if (pressed && this.reports(4)) fields.push('Pn:P');
    if (this.untilOffset-- === 0) {
      if (this.reports(5)) fields.push(`WCO:${this.text(this.offset)}`);
      this.untilOffset = busy ? 29 : 9;
      this.untilOverrides ||= 1;
    }
    if (this.untilOverrides-- === 0) {
      if (this.reports(6)) fields.push(`Ov:${this.override},100,100`, ...(this.dialect === 'grblhal' ? ['A:'] : []));
      this.untilOverrides = busy ? 19 : 9;
    }
    if (this.scaling) fields.push(`Sc:${this.scaledAxes}`);
    return `<${fields.join('|')}>`;
  }

  private get series(): string {
    return this.release.split('.').slice(0, 2).join('.');
  }

  private get scaledAxes(): string {
    return ['X', 'Y', 'Z'].filter((_, axis) => this.scaling?.[axis] !== 1).join('');
  }

  private rate(feed: number): string {
    return this.setting(13) ? (feed / 25.4).toFixed(1) : feed.toFixed(0);
  }

  private length(value: number): string {
    return (this.setting(13) ? (value / 25.4).toFixed(4) : value.toFixed(3)).replace(/^-(?=[0.]+$)/, '');
  }

  private text(position: Position): string {
    const extra = Array.from({ length: this.axes - 3 }, (_, k) => (90 * (k + 1)).toFixed(3));
    return [...position.map((value) => this.length(value)), ...extra].join(',');
  }
}
