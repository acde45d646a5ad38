import { ProbePressed } from '../../drivers/device.js';
import { along, clamp, norm, subtract, type Vec3 } from '../linalg/vector.js';
import type { Target } from '../plan/planner.js';
import type { Guard } from './guard.js';
import { Line } from './line.js';
import { mayProbe } from './motion-limits.js';
import type { Expectation, Reading } from './reading.js';
import { seekContact, type Contact, type Window } from './seek-contact.js';

/** The slow window reaches this many sigmas, and this many millimetres more, to each side of the expected contact. */
const WINDOW_SIGMAS = 4;
const WINDOW_MARGIN = 0.3;
/** The normal is known well enough to go along once the height is known to this many millimetres. */
const KNOWN_TO = 0.2;
/** On a slope of less than 10 degrees, straight down is as good as the normal and saves a corner. */
const LEVEL = Math.cos((10 * Math.PI) / 180);
/** A slanted approach starts this many millimetres before its window. */
const STAND_OFF = 0.5;
/** In millimetres: how far below a known touch it is looked for again. */
const RECHECK_REACH = 2;

/** The moves of a touch: across at safeZ, down under guard, and back the way it came. */
export class TouchCycle {
  /** Where a slanted approach left the vertical. */
  private corner?: Vec3;

  constructor(private readonly guard: Guard) {}

  /** Leaves the probe down, so that the reading can be saved before anything else happens. */
  async measure(target: Target, expected: Expectation): Promise<Reading> {
    const { floor, toCentre, tipRadius, sigma } = this.guard.limits;
    const [x, y, z] = this.aim(expected);
    const reach = this.windowReach(expected.sigma);
    const found = (await this.alongNormal(expected)) ?? (await this.fromAbove(x, y, floor, [z + reach, z - reach]));
    if (!found) return { kind: 'miss', target, centre: [x, y, floor + toCentre], tipRadius };
    const centre = along(found.contact, [0, 0, 1], toCentre);
    return { kind: 'touch', target, centre, tipRadius: found.tipRadius || tipRadius, sigma };
  }

  /**
   * The height of the ball's centre over a place where it has touched before.
   * @param blind The frame may have moved, so that safeZ may not be safe, and even the way there is guarded.
   */
  async recheck([x, y, z]: Vec3, blind: boolean): Promise<number | undefined> {
    const { guard } = this;
    const { floor, toCentre, mm, region } = guard.limits;
    const [atX, atY, height] = [clamp(x, ...region.x), clamp(y, ...region.y), z - toCentre];
    const reach = WINDOW_MARGIN * mm;
    await this.lift();
    if (blind && !(await this.feelAcross([atX, atY, guard.position[2]]))) return undefined;
    const bottom = Math.max(floor, height - RECHECK_REACH * mm);
    const found = await this.fromAbove(atX, atY, bottom, [height + reach, height - reach], blind);
    return found && found.contact[2] + toCentre;
  }

  async lift(): Promise<void> {
    const { guard, corner } = this;
    this.corner = undefined;
    if (corner) await guard.move(corner);
    const [x, y, z] = guard.position;
    if (z < guard.limits.safeZ) await guard.move([x, y, guard.limits.safeZ]);
  }

  /** Where the machine stands when the ball rests on the expected point, or as near to that as the limits allow. */
  private aim({ point, normal }: Expectation): Vec3 {
    const { region, keepOut, tipRadius, toCentre } = this.guard.limits;
    const centre = along(point, normal, tipRadius);
    const inside = (place: Vec3): Vec3 => [clamp(place[0], ...region.x), clamp(place[1], ...region.y), 0];
    const [x, y] = inside(keepOut.blocks(inside(centre)) ? point : centre);
    const rise = (tipRadius - normal[0] * (x - point[0]) - normal[1] * (y - point[1])) / Math.max(normal[2], 0.1);
    return [x, y, point[2] + rise - toCentre];
  }

  private windowReach(sigma: number): number {
    return WINDOW_SIGMAS * sigma + WINDOW_MARGIN * this.guard.limits.mm;
  }

  private async fromAbove(
    x: number,
    y: number,
    bottom: number,
    heights: Window,
    stayHigh = false,
  ): Promise<Contact | undefined> {
    const { guard } = this;
    await this.lift();
    const top = stayHigh ? guard.position[2] : guard.limits.safeZ;
    if (norm(subtract([x, y, top], guard.position)) > 0) await guard.move([x, y, top]);
    const line = new Line([x, y, top], [x, y, bottom]);
    return seekContact(guard, line, [top - heights[0], top - heights[1]]);
  }

  /** Undefined if this approach does not apply or finds nothing. A miss is only ever declared from above. */
  private async alongNormal({ point, normal, sigma }: Expectation): Promise<Contact | undefined> {
    const { guard } = this;
    const { limits } = guard;
    const { tipRadius, toCentre, safeZ, mm } = limits;
    if (limits.approach !== 'normal' || !(sigma <= KNOWN_TO * mm) || normal[2] > LEVEL) return undefined;
    const reach = this.windowReach(sigma);
    const standOff = Math.max(reach + STAND_OFF * mm, limits.shortestProbe);
    const aim = along(along(point, normal, tipRadius), [0, 0, -1], toCentre);
    const [corner, end] = [along(aim, normal, standOff), along(aim, normal, -Math.max(reach, limits.shortestProbe))];
    if (!mayProbe(limits, corner, end) || corner[2] > safeZ - limits.shortestProbe) return undefined;

    await this.lift();
    await guard.move([corner[0], corner[1], safeZ]);
    if ((await guard.probe(corner, limits.fastFeed)).contact) return undefined;
    this.corner = guard.position;
    try {
      return await seekContact(guard, new Line(this.corner, end), [standOff - reach, standOff + reach]);
    } catch (error) {
      if (error instanceof ProbePressed) return undefined;
      throw error;
    }
  }

  /** False if something is in the way. */
  private async feelAcross(to: Vec3): Promise<boolean> {
    const { guard } = this;
    const from = guard.position;
    if (norm(subtract(to, from)) < guard.limits.shortestProbe) return true;
    if (!(await guard.probe(to, guard.limits.fastFeed)).contact) return true;
    await guard.move(from);
    return false;
  }
}
