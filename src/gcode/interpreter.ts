import type { Vec3 } from '../linalg/vector.js';
import { centreByRadius, chordEnds, PLANES, type Arc, type Centre } from './arc.js';
import { AXES, namesAxis, parseBlock, type Block } from './block.js';
import {
  CYCLES,
  HARMLESS,
  hasSettingWithP,
  MOTIONS,
  PROBING,
  SHIFTS,
  TOOL_LENGTHS,
  vet,
  WORK_SYSTEMS,
  workSystemName,
} from './codes.js';
import { CycleSeries } from './cycle.js';
import { Refusal } from './refusal.js';
import { isKnown, isPlaced, type Action, type Step } from './step.js';

export const INCH = 25.4;

export interface Reading {
  /** Millimetres in a unit of a program that states none. */
  readonly scale: number;
  /** In millimetres: how far a chord may be from its arc. */
  readonly chord: number;
}

/** What the program leaves open, each with the first line on which that mattered. */
export interface Doubts {
  units?: number;
  feed?: number;
  /** A feed across the part, at a height that the program has not stated. */
  height?: number;
  /** The frame is shifted before the first cut. */
  shift?: number;
  /** A work system other than G54 is chosen for the cuts. */
  system?: number;
  /** A cycle starts above its R, with no G98 or G99 to say where it ends. */
  retract?: number;
}

const NOTHING: Action = { kind: 'none' };
const OFFSETS = ['I', 'J', 'K'] as const;

/** Follows a program line by line, as RS274/NGC reads it. It never assumes a position. */
export class Interpreter {
  /** The number of the line that was read last. */
  line = 0;
  readonly doubts: Doubts = {};
  private position: Vec3 = [NaN, NaN, NaN];
  /** What last left each axis unknown. */
  private readonly lostBy: Partial<Record<string, string>> = {};
  private motion?: number;
  private scale?: number;
  private plane = 17;
  private isRelative = false;
  private hasAbsoluteCentres = false;
  private retract?: number;
  private series?: CycleSeries;
  private workSystem = 'G54';
  /** Where the program left its work system with the tool at home, as it may in order to park. */
  private departure?: { readonly from: string; readonly refusal: Refusal };
  private hasFeed = false;
  private hasCut = false;
  private hasEnded = false;

  constructor(private readonly reading: Reading) {}

  read(text: string): Step {
    this.line++;
    const block = parseBlock(text);
    vet(block);
    if (block.isOptional && (namesAxis(block) || this.isArc(block) || block.g.some((code) => !HARMLESS.has(code))))
      throw new Refusal('a slash makes the line optional, so the path after it is not known. Take the slash out.');
    this.hasFeed ||= 'F' in block.words;
    if (block.m.includes(6)) this.lose(AXES, 'the tool change');
    for (const code of block.g) this.setMode(code, block);
    const shift = block.g.find((code) => SHIFTS.has(code));
    if (shift !== undefined) this.shift(shift, block);

    const from = this.position;
    const action = shift === undefined ? this.act(block) : this.declare(shift, block);
    this.hasEnded ||= !block.isOptional && (block.m.includes(2) || block.m.includes(30));
    const { position: to, motion, scale = this.reading.scale, isRelative } = this;
    return { block, action, from, to, motion, scale, isRelative };
  }

  private setMode(code: number, block: Block): void {
    if (MOTIONS.has(code) || (code === 80 && !block.g.some((other) => MOTIONS.has(other)))) {
      this.motion = code === 80 ? undefined : code;
      if (!CYCLES.has(code)) this.series = undefined;
    } else if (code in PLANES) this.plane = code;
    else if (code === 20 || code === 21) this.scale = code === 20 ? INCH : 1;
    else if (code === 90 || code === 91) this.isRelative = code === 91;
    else if (code === 90.1 || code === 91.1) this.hasAbsoluteCentres = code === 90.1;
    else if (code === 98 || code === 99) this.retract = code;
    else if (TOOL_LENGTHS.has(code)) this.lose(['Z'], `G${code}`);
    else if (WORK_SYSTEMS.has(code)) this.useWorkSystem(workSystemName(code, block));
  }

  private useWorkSystem(name: string): void {
    if (name === this.workSystem) return;
    if (!this.hasCut) this.doubts.system = name === 'G54' ? undefined : this.line;
    else if (name === this.departure?.from) this.departure = undefined;
    else {
      const reason = `${name} changes the work system from ${this.workSystem}, and the surface holds for only one.`;
      this.departure ??= {
        from: this.workSystem,
        refusal: new Refusal(`${reason} Level a program for each.`, this.line),
      };
      if (!Number.isNaN(this.position[2])) throw this.departure.refusal;
    }
    this.workSystem = name;
    this.lose(AXES, name);
  }

  private shift(code: number, block: Block): void {
    if (this.hasCut)
      throw new Refusal(`G${code} shifts the frame after cutting has begun, so the surface no longer fits it.`);
    this.doubts.shift ??= this.line;
    this.lose(code === 92 ? AXES.filter((axis) => axis in block.words) : AXES, `G${code}`);
  }

  /** G92 says where the tool stands. */
  private declare(code: number, block: Block): Action {
    if (code === 92) this.position = this.target(block, false);
    return NOTHING;
  }

  private lose(axes: readonly string[], cause: string): void {
    const [x, y, z] = AXES.map((axis, k) => (axes.includes(axis) ? NaN : this.position[k]));
    [this.position, this.series] = [[x, y, z], undefined];
    for (const axis of axes) this.lostBy[axis] = `${cause} on line ${this.line}`;
  }

  private unknown(what: string): Refusal {
    const axis = AXES.find((_, k) => Number.isNaN(this.position[k])) ?? 'Z';
    const when = this.lostBy[axis] ? `after ${this.lostBy[axis]}` : 'at the start of the program';
    return new Refusal(`${what}, and the tool's ${axis} is not known ${when}. Move to X, Y and Z under G90 first.`);
  }

  private length(value: number): number {
    if (this.scale === undefined) this.doubts.units ??= this.line;
    return value * (this.scale ?? this.reading.scale);
  }

  private target({ words }: Block, isRelative = this.isRelative): Vec3 {
    const at = (value: number | undefined, now: number): number =>
      value === undefined ? now : this.length(value) + (isRelative ? now : 0);
    return [at(words.X, this.position[0]), at(words.Y, this.position[1]), at(words.Z, this.position[2])];
  }

  private isArc(block: Block): boolean {
    const { words } = block;
    return (this.motion === 2 || this.motion === 3) && (namesAxis(block) || OFFSETS.some((name) => name in words));
  }

  private act(block: Block): Action {
    const [{ g, words }, { motion }] = [block, this];
    const named = (): string[] => AXES.filter((axis) => axis in words);
    const home = g.find((code) => code === 28 || code === 30);
    if (home !== undefined) {
      const via = this.isRelative || words.Z === undefined ? undefined : this.length(words.Z);
      this.lose(namesAxis(block) ? named() : AXES, `G${home}`);
      return { kind: 'home', via };
    }
    const isCycle = motion !== undefined && CYCLES.has(motion);
    if (!namesAxis(block) && !this.isArc(block)) {
      if (isCycle && ('R' in words || g.includes(motion)))
        throw new Refusal(`controllers differ on whether G${motion} drills on a line with no X, Y or Z.`);
      return NOTHING;
    }
    if (motion === undefined) throw new Refusal('it has axis words, and no G0, G1 or other motion is in force.');
    if (this.hasEnded) throw new Refusal('it moves after M2 or M30, where controllers differ on the modes in force.');
    if (g.includes(53) && motion > 1) throw new Refusal('G53 needs G0 or G1.');
    if (g.includes(53) || PROBING.has(motion)) {
      this.lose(named(), `G${g.includes(53) ? 53 : motion}`);
      return { kind: 'machine' };
    }
    if (this.departure && (motion !== 0 || 'Z' in words)) throw this.departure.refusal;
    if (motion > 1 && 'P' in words && hasSettingWithP(block))
      throw new Refusal(`both G${motion} and another code could take its P. Give each its own line.`);
    if (motion !== 0 && !this.hasFeed) this.doubts.feed ??= this.line;
    this.hasCut ||= motion !== 0;
    return isCycle ? this.cycle(block, motion) : motion > 1 ? this.arc(block) : this.straight(block);
  }

  private straight(block: Block): Action {
    const [from, to, isRapid] = [this.position, this.target(block), this.motion === 0];
    const [goesAcross, { Z: z = 0 }] = ['X' in block.words || 'Y' in block.words, block.words];
    if (this.isRelative && Number.isNaN(to[2]) && z < 0) throw this.unknown('it goes down by a distance');
    if (!isPlaced(to) && to[2] < 0) throw this.unknown('it goes below Z0');
    if (!isRapid && goesAcross) {
      if (this.isRelative && !isKnown(to)) throw this.unknown('it feeds by a distance');
      if (!isPlaced(from) && from[2] <= 0) throw this.unknown('it cuts');
      if (!isKnown(to)) this.doubts.height ??= this.line;
    }
    this.position = to;
    return { kind: isRapid ? 'rapid' : 'feed', ends: [to] };
  }

  private arc(block: Block): Action {
    const [from, to, { P: turns = 1 }] = [this.position, this.target(block), block.words];
    if (!Number.isInteger(turns) || turns < 1) throw new Refusal("an arc's P must be a whole number of turns.");
    const isAloft = isPlaced(from) && this.plane === 17 && !('Z' in block.words) && !isKnown(from);
    if (!isKnown(from) && !isAloft) throw this.unknown('it is an arc');
    const arc = { from, to, plane: PLANES[this.plane], isClockwise: this.motion === 2, turns };
    const ends = chordEnds(arc, this.centre(block, arc), this.reading.chord);
    this.position = to;
    if (!isAloft) return { kind: 'arc', ends };
    this.doubts.height ??= this.line;
    return { kind: 'machine' };
  }

  private centre({ words }: Block, arc: Arc): Centre {
    const [a, b, normal] = arc.plane;
    const given = [a, b].filter((axis) => OFFSETS[axis] in words).length;
    const names = `${OFFSETS[Math.min(a, b)]} and ${OFFSETS[Math.max(a, b)]}`;
    if (words[OFFSETS[normal]])
      throw new Refusal(`an arc under G${this.plane} takes ${names}, not ${OFFSETS[normal]}.`);
    if (given > 0 === 'R' in words) throw new Refusal(`an arc under G${this.plane} needs either R, or ${names}.`);
    if (words.R !== undefined) return centreByRadius(arc, this.length(words.R));
    if (this.hasAbsoluteCentres && given < 2) throw new Refusal(`an arc under G90.1 needs both ${names}.`);
    const at = (axis: number): number =>
      this.length(words[OFFSETS[axis]] ?? 0) + (this.hasAbsoluteCentres ? 0 : arc.from[axis]);
    return [at(a), at(b)];
  }

  private cycle(block: Block, code: number): Action {
    if (this.plane !== 17) throw new Refusal(`G${code} under G${this.plane} drills sideways, and cannot be levelled.`);
    // Controllers differ on the default, and G98 keeps the tool higher.
    const { isRelative, retract = 98 } = this;
    const series = (this.series ??= new CycleSeries(this.position[2]));
    const holes = series.holes(block, this.position, { code, scale: this.length(1), isRelative, retract });
    const { x, y, top, bottom, end } = holes[holes.length - 1];
    if (this.retract === undefined && end !== top) this.doubts.retract ??= this.line;
    if (!isKnown([x, y, bottom])) throw this.unknown('it drills');
    this.position = [x, y, end];
    return { kind: 'cycle', holes, settings: series.settings, retract };
  }
}
