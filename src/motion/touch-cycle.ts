import { ProbePressed } from '../../drivers/device.js';
import { along, clamp, type Vec3 } from '../linalg/vector.js';
import type { Guard } from './guard.js';
import { Line } from './line.js';
import { floorAt, mayProbe } from './motion-limits.js';
import type { Expectation } from './reading.js';
import { seekContact, type Contact } from './seek-contact.js';
import { rise, traverse } from './traverse.js';

/** The slow part of a touch starts this many sigmas, and this many millimetres more, before the expected contact. */
const [SLOW_SIGMAS, SLOW_MARGIN] = [1.5, 0.13];
/**
 * A touch goes this share of the overtravel past the expected surface, or this many sigmas if that is more. With a dead
 * probe it then stays within the overtravel, unless the surface is off by the other half.
 */
const [PAST_SHARE, PAST_SIGMAS] = [0.5, 2.5];
/** The normal is known well enough to go along once the height is known to this many millimetres. */
const KNOWN_TO = 0.2;
/** On a slope of less than 10 degrees, straight down is as good as the normal and saves a corner. */
const LEVEL = Math.cos((10 * Math.PI) / 180);
/** A slanted approach starts this many millimetres before its slow part. */
const STAND_OFF = 0.5;

/** The moves of a touch: across at safeZ, down under guard, and back the way it came. */
export class TouchCycle {
  /** Where a slanted approach left the vertical. */
  private corner?: Vec3;
  private hasMoved = false;

  constructor(readonly guard: Guard) {}

  /** How far past the expected surface a touch goes before it counts as having found nothing there. */
  pastSurface(sigma: number): number {
    const { overtravel, sigma: noise } = this.guard.limits;
    return Math.max(PAST_SHARE * overtravel, PAST_SIGMAS * Math.hypot(sigma, 2 * noise));
  }

  /** Where the machine stands when the ball rests on the expected point, or as near to that as the limits allow. */
  aim({ point, normal }: Expectation): Vec3 {
    const { region, obstacles, tipRadius, toCentre } = this.guard.limits;
    const centre = along(point, normal, tipRadius);
    const inside = (place: Vec3): Vec3 => [clamp(place[0], ...region.x), clamp(place[1], ...region.y), 0];
    const [x, y] = inside(obstacles.blocks(inside(centre)) ? point : centre);
    const rise = (tipRadius - normal[0] * (x - point[0]) - normal[1] * (y - point[1])) / Math.max(normal[2], 0.1);
    return [x, y, point[2] + rise - toCentre];
  }

  /** The lowest that a descent over this place may go. */
  floorUnder(place: Vec3): number {
    return floorAt(this.guard.limits, place, this.guard.terrain);
  }

  /**
   * Comes straight down, and leaves the probe down.
   * @param aim Where the machine is expected to stand at the contact.
   * @param sigma Of that height.
   * @param past How far below it to give up.
   */
  async fromAbove(aim: Vec3, sigma: number, past: number): Promise<Contact | undefined> {
    const { guard } = this;
    const { safeZ, shortestProbe } = guard.limits;
    const [x, y, z] = aim;
    await this.lift();
    await traverse(guard, x, y);
    const top = guard.position[2];
    const bottom = Math.max(this.floorUnder(aim), Math.min(z - past, safeZ - 0.1 * shortestProbe));
    if (bottom >= top) return undefined;
    const slow = this.slowReach(sigma);
    return seekContact(guard, new Line([x, y, top], [x, y, bottom]), [top - z - slow, top - z + slow]);
  }

  /** Undefined if this approach does not apply or finds nothing. A miss is only ever declared from above. */
  async alongNormal({ point, normal, sigma }: Expectation): Promise<Contact | undefined> {
    const { guard } = this;
    const { limits } = guard;
    const { tipRadius, toCentre, safeZ, shortestProbe, mm } = limits;
    if (limits.approach !== 'normal' || !(sigma <= KNOWN_TO * mm) || normal[2] > LEVEL) return undefined;
    const slow = this.slowReach(sigma);
    const standOff = Math.max(2 * slow + STAND_OFF * mm, slow + shortestProbe);
    const aim = along(along(point, normal, tipRadius), [0, 0, -1], toCentre);
    const [corner, end] = [along(aim, normal, standOff), along(aim, normal, -this.pastSurface(sigma))];
    if (!mayProbe(limits, corner, end, guard.terrain) || corner[2] > safeZ - shortestProbe) return undefined;

    await this.lift();
    await traverse(guard, corner[0], corner[1]);
    if ((await guard.probe(corner, guard.fastFeed)).contact) return undefined;
    this.corner = guard.position;
    // The machine may have come to rest short of the corner.
    const line = new Line(this.corner, end);
    try {
      return await seekContact(guard, line, [line.depthOf(aim) - slow, line.depthOf(aim) + slow]);
    } catch (error) {
      if (error instanceof ProbePressed) return undefined;
      throw error;
    }
  }

  async lift(): Promise<void> {
    const { guard, corner } = this;
    this.corner = undefined;
    if (!this.hasMoved) await rise(guard);
    this.hasMoved = true;
    if (corner) await guard.move(corner);
    const [x, y, z] = guard.position;
    if (z < guard.limits.safeZ) await guard.move([x, y, guard.limits.safeZ]);
  }

  private slowReach(sigma: number): number {
    const { sigma: noise, mm } = this.guard.limits;
    return SLOW_SIGMAS * Math.hypot(sigma, noise) + SLOW_MARGIN * mm;
  }
}
