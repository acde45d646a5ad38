import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Position } from '../drivers/device.js';
import { contactNormal, cylinderMeets, depthInPart, descends, firstContact } from './contact.js';
import { Flaws, type FlawSettings } from './flaws.js';
import type { Part } from './part.js';
import { Random } from './random.js';
import { between, distance, sum } from './vector.js';

export interface MachineSettings {
  readonly seed: number;
  /** Noise of the trigger, along the move. */
  readonly sigma: number;
  readonly tipRadius: number;
  readonly reports: 'centre' | 'tip';
  readonly start: Position;
  /** Units a second squared. */
  readonly acceleration: number;
  /** How far the probe can be pushed before it breaks. */
  readonly overtravel: number;
  /** Seconds from a trigger until the machine starts to brake. Without it, the controller's own. */
  readonly reaction?: number;
  /** Of the stylus above the ball. Without it, the shaft meets nothing. */
  readonly shaftRadius?: number;
  /** From the ball's centre up to the probe's body. Without it, the body meets nothing. */
  readonly stylusLength?: number;
  /** Without it, the body is as thin as the shaft. */
  readonly bodyRadius?: number;
  /** Simulated seconds for each real one. Without it, moves take no real time. */
  readonly speed?: number;
  readonly flaws?: FlawSettings;
}

export interface Move {
  readonly from: Position;
  readonly to: Position;
  /** Units a minute. */
  readonly feed: number;
  readonly guarded: boolean;
  readonly trigger?: Position;
  /** What broke, if anything did. */
  readonly crash?: string;
}

export interface Seek {
  /** Ends when the contact is lost. */
  readonly away?: boolean;
  /** Stops dead at the trigger, with no ramp. */
  readonly hardStop?: boolean;
  /** Something else stops the machine halfway. */
  readonly cutShort?: boolean;
  /** The controller pays no heed to the input. */
  readonly deaf?: boolean;
  /** The controller's own seconds of run-on. */
  readonly reaction?: number;
}

const REACTION_SECONDS = 0.05;
const TICK_MS = 10;
/** A move that only grazes the part counts as meeting it at this cosine. */
const GRAZING = 0.1;

/** The mechanics under every emulator: a ball on three axes over a part, in the part's own frame. */
export class VirtualMachine {
  position: Position;
  /** How long the moves so far would take. */
  seconds = 0;
  /** The feed of the move under way, or 0. */
  feed = 0;
  held = false;
  /** The probe input is stuck on. */
  stuck = false;
  /** The probe input never comes on. */
  dead = false;
  /** The ball falls through a hole. It lasts until a move that is no guarded descent leaves the line of the last one. */
  overHole = false;
  /** The thickness of something that lies on the part under the ball. */
  chip = 0;
  onMove?: (move: Move) => void;
  private stops = 0;
  /** How far the stylus has been pushed since it met the part, along the moves that did it. */
  private push = 0;
  private wayIn?: Position;
  private wayEnd?: Position;
  private readonly random: Random;
  private readonly flaws: Flaws;
  /** The ball's true one. */
  private readonly radius: number;

  constructor(
    public part: Part,
    readonly settings: MachineSettings,
  ) {
    this.position = settings.start;
    this.random = new Random(settings.seed, 1);
    this.flaws = new Flaws(settings.flaws ?? {}, settings.start);
    this.radius = Math.max(0, settings.tipRadius + (settings.flaws?.radiusError ?? 0));
  }

  get pressed(): boolean {
    return !this.dead && (this.stuck || this.touches(this.position));
  }

  /** Puts the ball elsewhere, as lost steps do. False, with nothing done, if it touches the part here or there. */
  slip(by: Position): boolean {
    const to = sum(this.position, by);
    if (this.overHole || this.touches(this.position) || this.touches(to)) return false;
    this.position = to;
    return true;
  }

  /** A move that pays no heed to the probe. False if it was stopped. */
  async travel(to: Position, feed: number): Promise<boolean> {
    const from = this.position;
    const arrived = await this.run(to, feed);
    const crash = this.scrapes(from, this.position) ? 'an unguarded move met the part' : this.collision(from);
    this.push = this.touches(this.position) ? Math.max(0, this.push - distance(from, this.position)) : 0;
    if (!this.retraces(this.position)) this.overHole = false;
    this.flaws.noteMove(from, this.position, false);
    this.onMove?.({ from, to: this.position, feed, guarded: false, crash });
    return arrived;
  }

  /** A guarded move. The machine brakes past the trigger. */
  async seek(to: Position, feed: number, how: Seek = {}): Promise<{ trigger?: Position; stopped: boolean }> {
    const { acceleration, sigma, overtravel } = this.settings;
    const from = this.position;
    const length = distance(from, to);
    if (!descends(from, to) && !this.retraces(to)) this.overHole = false;
    const leaves = this.touches(from) && !this.scrapes(from, to);
    const meets = how.away || leaves ? undefined : this.contact(from, to);
    const share = this.dead || how.deaf ? undefined : how.away ? this.release(from, to) : meets;
    const late = meets === undefined ? 0 : this.preTravel(from, to, meets);
    const reach = share === undefined ? length : Math.max(0, share * length + late + this.random.gaussian(sigma));
    const speed = Math.min(feed / 60, Math.sqrt(2 * acceleration * reach));
    const reaction = this.settings.reaction ?? how.reaction ?? REACTION_SECONDS;
    const runOn = how.hardStop ? 0 : speed ** 2 / (2 * acceleration) + speed * reaction;
    const travelled = how.cutShort ? reach / 2 : Math.min(length, reach + runOn);
    const arrived = (await this.run(between(from, to, travelled / length), feed)) && !how.cutShort;
    const trigger = arrived && share !== undefined ? between(from, to, Math.min(1, reach / length)) : undefined;
    const gone = distance(from, this.position);
    if (meets === undefined) this.push = this.touches(this.position) ? Math.max(0, this.push - gone) : 0;
    else this.push = Math.max(0, (meets > 0 ? 0 : this.push) + gone - (trigger ? reach : meets * length));
    const broken = meets !== undefined && this.push > overtravel;
    const crash = broken
      ? 'the probe ran out of overtravel'
      : this.collision(from, meets === undefined ? gone : meets * length);
    if (!leaves) [this.wayIn, this.wayEnd] = [from, this.position];
    this.flaws.noteMove(from, this.position, trigger !== undefined);
    this.onMove?.({ from, to: this.position, feed, guarded: true, trigger, crash });
    return { trigger: trigger && this.flaws.reported(trigger), stopped: !arrived };
  }

  /** Ends the move under way where it is. */
  stop(): void {
    this.stops++;
    this.feed = 0;
    this.held = false;
  }

  /** Up, across and down to where the machine started. */
  async home(feed: number): Promise<boolean> {
    const { start } = this.settings;
    const [x, y, z] = this.position;
    const top = Math.max(z, start[2]);
    for (const to of [[x, y, top], [start[0], start[1], top], start] as const) {
      if (!(await this.travel(to, feed))) return false;
    }
    return true;
  }

  private centre([x, y, z]: Position): Position {
    const toCentre = this.settings.reports === 'tip' ? this.radius : 0;
    return sum([x, y, z - this.chip + toCentre], this.flaws.error);
  }

  /** How far the machine moves on between a contact, at a share of its move, and the trigger. */
  private preTravel(from: Position, to: Position, share: number): number {
    if (!this.settings.flaws?.lobing) return 0;
    const normal = contactNormal(this.part, this.centre(between(from, to, share)), this.radius);
    const cosine = normal.reduce((sum, one, axis) => sum + one * (from[axis] - to[axis]), 0) / distance(from, to);
    return this.flaws.preTravel(normal) / Math.max(cosine, GRAZING);
  }

  private touches(position: Position): boolean {
    return !this.overHole && depthInPart(this.part, this.centre(position), this.radius) >= 0;
  }

  private contact(from: Position, to: Position): number | undefined {
    if (this.overHole) return undefined;
    return firstContact(this.part, this.centre(from), this.centre(to), this.radius);
  }

  /**
   * What else than the ball met the part in the move just made.
   * @param free The length of it before the ball's contact, after which the shaft gives way with the ball.
   */
  private collision(from: Position, free = Infinity): string | undefined {
    const { shaftRadius, stylusLength, bodyRadius = shaftRadius } = this.settings;
    if (this.overHole || !(shaftRadius || bodyRadius)) return undefined;
    const [start, end] = [this.centre(from), this.centre(this.position)];
    if (shaftRadius && !this.touches(from)) {
      const length = distance(start, end);
      const last = free < length ? between(start, end, free / length) : end;
      if (cylinderMeets(this.part, start, last, shaftRadius)) return 'the shaft of the stylus met the part';
    }
    if (!bodyRadius || stylusLength === undefined) return undefined;
    const up: Position = [0, 0, stylusLength];
    return cylinderMeets(this.part, sum(start, up), sum(end, up), bodyRadius)
      ? "the probe's body met the part"
      : undefined;
  }

  private release(from: Position, to: Position): number | undefined {
    return this.touches(to) ? undefined : 1 - (this.contact(to, from) ?? 1);
  }

  private retraces(to: Position): boolean {
    const { wayIn, wayEnd } = this;
    if (!wayIn || !wayEnd) return false;
    const [short, middle, long] = [distance(wayIn, wayEnd), distance(wayIn, to), distance(wayEnd, to)].sort(
      (a, b) => a - b,
    );
    return short + middle - long < 1e-3 * long;
  }

  /** A pressed probe may leave straight up, or the way it came in. */
  private scrapes(from: Position, to: Position): boolean {
    const length = distance(from, to);
    if (length === 0) return false;
    if (!this.touches(from)) return this.contact(from, to) !== undefined;
    const cosine = (aim: Position): number =>
      to.reduce((sum, value, k) => sum + (value - from[k]) * (aim[k] - from[k]), 0) / length / distance(from, aim);
    return !(cosine([from[0], from[1], from[2] + 1]) > 0.99 || (this.wayIn && cosine(this.wayIn) > 0.99));
  }

  /** From rest to rest, with even acceleration. */
  private async run(to: Position, feed: number): Promise<boolean> {
    const { acceleration, speed = Infinity } = this.settings;
    const [from, stops] = [this.position, this.stops];
    const length = distance(from, to);
    const top = Math.min(feed / 60, Math.sqrt(length * acceleration));
    const duration = length > 0 ? length / top + top / acceleration : 0;
    let elapsed = 0;
    this.feed = feed;
    do {
      const before = performance.now();
      const wait = this.held ? TICK_MS : Math.min(TICK_MS, (1000 * (duration - elapsed)) / speed);
      await (wait > 0 ? setTimeout(wait) : setImmediate());
      if (this.stops !== stops) break;
      if (!this.held)
        elapsed = Math.min(duration, elapsed + (speed * Math.max(performance.now() - before, 1e-3)) / 1000);
      this.position = elapsed === duration ? to : between(from, to, elapsed / duration);
    } while (elapsed < duration);
    if (this.stops === stops) this.feed = 0;
    this.seconds += elapsed;
    return this.stops === stops;
  }
}
