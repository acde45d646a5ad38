import { DeviceError, type Probe, type ProbeResult } from '../../drivers/device.js';
import type { Interval } from '../filter/region.js';
import { placeText } from '../formats/message-numbers.js';
import { along, clamp, norm, subtract, type Vec3 } from '../linalg/vector.js';
import { Braking } from './braking.js';
import { ClearWays } from './clear-ways.js';
import { Line } from './line.js';
import { aboveRegion, mayProbe, OFF_PATH, overRegion, type MotionLimits } from './motion-limits.js';
import { Obstructed, type Obstacle } from './obstruction.js';
import type { Terrain } from './terrain.js';
import { Trail } from './trail.js';

/** In millimetres: a machine that stands this near to the end of its move has arrived. */
const ARRIVED = 0.03;
/** In millimetres: what counts as the same place among positions that were computed, not measured. */
const SAME = 1e-5;

/**
 * The one way to a machine's motion. It checks each move against the limits and against what is known to be clear, and
 * each result against its move. It knows nothing of why a move is made.
 */
export class Guard {
  /** What the model knows of the part. */
  terrain?: Terrain;
  /** Contacts that stopped earlier sittings. No move goes back to one. */
  obstacles: readonly Obstacle[] = [];
  private readonly ways: ClearWays;
  private readonly braking: Braking;
  private readonly startZ: number;
  private trail: Trail;
  private here: Vec3;
  /** Until a contact, nothing shows that the model and the machine share a frame. */
  private hasTouched = false;

  constructor(
    private readonly driver: Pick<Probe, 'move' | 'probe'>,
    public limits: MotionLimits,
    start: Vec3,
    private readonly signal?: AbortSignal,
  ) {
    [this.here, this.startZ] = [start, start[2]];
    this.ways = new ClearWays(limits);
    this.braking = new Braking(limits);
    this.trail = new Trail(start, SAME * limits.mm);
  }

  /** On the commanded path, free of the machine's rounding. */
  get position(): Vec3 {
    return this.here;
  }

  /** The fastest guarded feed at which this machine is known to stop within the overtravel. */
  get fastFeed(): number {
    return Math.min(this.limits.fastFeed, this.braking.fastestFeed);
  }

  get touchFeed(): number {
    return Math.min(this.limits.touchFeed, this.fastFeed);
  }

  /** The stretches of the way from here to a place that are not known to be clear, as depths along it. */
  doubtful(to: Vec3): Interval[] {
    const way = new Line(this.here, to);
    const known = this.isLevel(to) && overRegion(this.limits, this.here) && overRegion(this.limits, to);
    return known ? this.ways.doubtful(way, this.hasTouched ? this.terrain : undefined) : [[0, way.length]];
  }

  /** Allowed along a path just swept, straight up from safeZ, and at safeZ along a way that is known to be clear. */
  async move(to: Vec3): Promise<void> {
    const { limits, here } = this;
    const isNudge = this.isAloft(to) && norm(subtract(to, here)) <= 0.1 * Math.min(limits.mm, limits.overtravel);
    // The stylus hangs from above, so that way is clear however the ball got here.
    const isRise =
      this.isAloft(to) && to[2] > here[2] && Math.hypot(to[0] - here[0], to[1] - here[1]) <= SAME * limits.mm;
    const clear = isNudge || isRise || this.trail.joins(here, to) || this.doubtful(to).length === 0;
    this.check(to, clear, 'a rapid move', 'its way is not known to be clear');
    await this.driver.move(to);
    this.arrive(to);
    if (to[2] >= limits.safeZ) this.trail = new Trail(to, SAME * limits.mm);
  }

  /**
   * Allowed straight up, at or above safeZ, and below it within the region and clear of the obstacles. A contact is
   * allowed only on the way down into the region: at any other the probe backs off, and this throws.
   */
  async probe(to: Vec3, feed: number): Promise<ProbeResult> {
    const { limits, here } = this;
    const line = new Line(here, to);
    const inFreeAir = this.isAloft(to) || line.direction[2] > 1 - 1e-12;
    const what = 'a probing move';
    const allowed = inFreeAir || mayProbe(limits, here, to, this.terrain);
    this.check(to, allowed, what, 'it leaves the region or comes too near to an obstacle');
    this.check(to, feed > 0 && feed <= this.fastFeed, what, `the feed ${feed} is beyond what the probe can take`);
    this.check(to, line.length >= limits.shortestProbe - SAME * limits.mm, what, 'it is too short for the machine');
    this.checkObstacles(line);

    const result = await this.driver.probe(to, feed);
    const { contact, stand, tipRadius = limits.tipRadius } = result;
    this.checkOnPath(line, result);
    const rest = line.depthOf(stand);
    const arrived = rest >= line.length - ARRIVED * limits.mm;
    // A machine may come to rest short of the end of a search that it has finished.
    const reached = contact ? line.at(Math.max(0, line.depthOf(contact))) : inFreeAir ? to : here;
    this.arrive(arrived ? to : line.at(rest), !contact);
    this.trail.sweep(line, [reached, this.here]);
    if (!contact) return result;

    const centre = along(contact, [0, 0, 1], limits.toCentre);
    if (inFreeAir || aboveRegion(limits, centre[2], tipRadius)) {
      await this.move(here);
      throw new Obstructed({ centre, tipRadius }, limits);
    }
    this.hasTouched = true;
    if (!arrived) this.noteRunOn(feed, line.depthOf(contact), rest - line.depthOf(contact));
    return result;
  }

  private arrive(to: Vec3, unhindered = true): void {
    if (unhindered && this.isLevel(to) && norm(subtract(to, this.here)) > 0) this.ways.add(new Line(this.here, to));
    this.here = to;
  }

  private noteRunOn(feed: number, runUp: number, runOn: number): void {
    this.braking.note(feed, runUp, runOn);
    if (runOn <= this.limits.overtravel) return;
    throw new DeviceError(
      `the machine ran on for ${Number(runOn.toPrecision(3))} after the probe triggered, which is more than ` +
        'probe.overtravel. Check the stylus, and lower probe.fastFeed or state probe.acceleration.',
    );
  }

  private isLevel(to: Vec3): boolean {
    const { safeZ, mm } = this.limits;
    return [this.here, to].every((point) => Math.abs(point[2] - safeZ) <= SAME * mm);
  }

  /** At or above safeZ, and on the way to the region if it is not over it yet. */
  private isAloft(to: Vec3): boolean {
    const { limits } = this;
    return Math.min(this.here[2], to[2]) >= limits.safeZ - SAME * limits.mm && overRegion(limits, to);
  }

  private check(to: Vec3, allowed: boolean, what: string, why: string): void {
    if (this.signal?.aborted) throw new DeviceError('the run was interrupted.');
    const { safeZ, shortestProbe, mm } = this.limits;
    const ceiling = Math.max(this.startZ, safeZ) + shortestProbe + SAME * mm;
    if (allowed && to.every(Number.isFinite) && to[2] <= Math.max(ceiling, this.here[2])) return;
    throw new DeviceError(`refused to send ${what} from ${placeText(this.here)} to ${placeText(to)}: ${why}.`);
  }

  private checkObstacles(line: Line): void {
    const { toCentre, mm } = this.limits;
    const inTheWay = this.obstacles.find(({ centre }) => {
      const place = along(centre, [0, 0, -1], toCentre);
      return norm(subtract(place, line.at(clamp(line.depthOf(place), 0, line.length)))) <= ARRIVED * mm;
    });
    if (!inTheWay) return;
    throw new DeviceError(
      `the way to the region leads to ${placeText(inTheWay.centre)}, where the probe met something before. ` +
        'Jog the probe over the region, or raise probe.safeZ.',
    );
  }

  private checkOnPath(line: Line, { contact, stand, tipRadius = 0 }: ProbeResult): void {
    const slack = OFF_PATH * this.limits.mm;
    // A machine may back off after a contact, and start further back if its ball is larger than was stated.
    const earliest = -slack - Math.max(0, tipRadius - this.limits.tipRadius);
    const onPath = (point: Vec3, least: number): boolean =>
      line.distanceTo(point) <= slack && line.depthOf(point) >= least && line.depthOf(point) <= line.length + slack;
    if ((!contact || onPath(contact, earliest)) && onPath(stand, -Infinity)) return;
    const [from, to] = [line.start, line.at(line.length)].map(placeText);
    throw new DeviceError(
      `the machine reported ${placeText(contact ?? stand)} for a move from ${from} to ${to}, so its frame may have changed. ` +
        'Check the work zero, or say where the probe stands with --at.',
    );
  }
}
