import { DeviceError, type Probe, type ProbeResult } from '../../drivers/device.js';
import { along, type Vec3 } from '../linalg/vector.js';
import { Line } from './line.js';
import { mayProbe, overRegion, type MotionLimits } from './motion-limits.js';

/** A stretch of a line that the ball has swept under guard. */
interface Swept {
  readonly line: Line;
  from: number;
  to: number;
}

/** In millimetres: a ball slips a little at contact, and positions come rounded. */
const OFF_PATH = 0.3;
/** In millimetres: what counts as the same place among positions that were computed, not measured. */
const SAME = 1e-5;

const shown = (point: Vec3): string => `(${point.map((value) => Number(value.toFixed(4))).join(', ')})`;

/**
 * The one way to a machine's motion. It checks each move against the limits and each result against its move, and
 * knows nothing of why a move is made.
 */
export class Guard {
  private trail: Swept[] = [];
  private readonly ceiling: number;
  private here: Vec3;

  constructor(
    private readonly driver: Pick<Probe, 'move' | 'probe'>,
    readonly limits: MotionLimits,
    start: Vec3,
    private readonly signal?: AbortSignal,
  ) {
    this.here = start;
    this.ceiling = Math.max(start[2], limits.safeZ + limits.shortestProbe) + SAME * limits.mm;
    this.startTrail();
  }

  /** On the commanded path, free of the machine's rounding. */
  get position(): Vec3 {
    return this.here;
  }

  /** Allowed at or above safeZ, and along a path just swept. */
  async move(to: Vec3): Promise<void> {
    const retraces = this.trail.some((swept) => this.holds(swept, this.here) && this.holds(swept, to));
    this.check(to, retraces || this.isAloft(to), 'a rapid move', 'it is neither above safeZ nor back along the path');
    await this.driver.move(to);
    this.here = to;
    if (to[2] >= this.limits.safeZ) this.startTrail();
  }

  /** Allowed at or above safeZ, and below it within the region and outside the keep-out boxes. */
  async probe(to: Vec3, feed: number): Promise<ProbeResult> {
    const { limits, here } = this;
    const line = new Line(here, to);
    const what = 'a probing move';
    this.check(
      to,
      this.isAloft(to) || mayProbe(limits, here, to),
      what,
      'it leaves the region or enters a keep-out box',
    );
    this.check(to, feed > 0 && feed <= limits.fastFeed, what, `the feed ${feed} is beyond what the probe can take`);
    this.check(to, line.length >= limits.shortestProbe - SAME * limits.mm, what, 'it is too short for the machine');

    const result = await this.driver.probe(to, feed);
    const slack = OFF_PATH * limits.mm;
    const { contact, stand } = result;
    // A machine may back off after a contact, and so come to rest behind the start.
    const onPath = (point: Vec3, least: number): boolean =>
      line.distanceTo(point) <= slack && line.depthOf(point) >= least && line.depthOf(point) <= line.length + slack;
    if ((contact && !onPath(contact, -slack)) || !onPath(stand, -Infinity)) {
      const reported = shown(contact ?? stand);
      throw new DeviceError(`the machine reported ${reported} for a move from ${shown(here)} to ${shown(to)}.`);
    }
    const rest = Math.min(line.depthOf(stand), line.length);
    this.here = line.at(rest);
    this.sweep(line, [line.at(Math.max(0, contact ? line.depthOf(contact) : 0)), this.here]);
    return result;
  }

  private isAloft(to: Vec3): boolean {
    const { limits } = this;
    return Math.min(this.here[2], to[2]) >= limits.safeZ - SAME * limits.mm && overRegion(limits, to);
  }

  private check(to: Vec3, allowed: boolean, what: string, why: string): void {
    if (this.signal?.aborted) throw new DeviceError('the run was interrupted.');
    if (allowed && to.every(Number.isFinite) && to[2] <= Math.max(this.ceiling, this.here[2])) return;
    throw new DeviceError(`refused to send ${what} from ${shown(this.here)} to ${shown(to)}: ${why}.`);
  }

  /** The stylus hangs from above, so the way straight up from where the machine stands is clear. */
  private startTrail(): void {
    this.trail = [{ line: new Line(this.here, along(this.here, [0, 0, -1], 1)), from: -Infinity, to: 0 }];
  }

  private holds({ line, from, to }: Swept, point: Vec3): boolean {
    const same = SAME * this.limits.mm;
    const depth = line.depthOf(point);
    return line.distanceTo(point) <= same && depth >= from - same && depth <= to + same;
  }

  private sweep(line: Line, reached: readonly Vec3[]): void {
    const same = SAME * this.limits.mm;
    const continues = (swept: Swept): boolean =>
      this.holds(swept, line.start) && swept.line.distanceTo(line.at(line.length)) <= same;
    const swept = this.trail.find(continues) ?? { line, from: 0, to: 0 };
    if (swept.line === line) this.trail.push(swept);
    for (const depth of reached.map((point) => swept.line.depthOf(point))) {
      [swept.from, swept.to] = [Math.min(swept.from, depth), Math.max(swept.to, depth)];
    }
  }
}
