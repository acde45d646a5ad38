import { mapped } from '../affine.js';
import type { DeviceLog } from '../device.js';
import type { Header } from '../ros/fields.js';
import { FrameTree, noTransform } from '../ros/frame-tree.js';

interface Waiting extends Header {
  readonly points: Float64Array;
  /** In seconds, by our own clock. */
  readonly arrivedAt: number;
}

/** In seconds. A moving sensor's cloud is held this long even if it could be placed, since nearer transforms may follow. */
const SETTLE = 0.5;
/** Past either, the cloud that has waited longest is placed or dropped at once. The points take 96 MB. */
export const MOST_WAITING = { points: 4_000_000, clouds: 20_000 };
/** Ten seconds of 20 joints at 500 Hz. */
const KEPT_TRANSFORMS = 100_000;

/** Brings clouds into one frame, each by its own stamp. A cloud waits for its transforms, and is counted if they never come. */
export class WaitingClouds {
  readonly tree = new FrameTree(KEPT_TRANSFORMS);
  /** In points. */
  dropped = 0;
  /** Why the latest cloud that was dropped could not be placed. */
  problem?: string;
  private droppedClouds = 0;
  private waiting: Waiting[] = [];
  private held = 0;

  /** @param wait In seconds. */
  constructor(
    private readonly frame: string,
    private readonly wait: number,
    private readonly log: DeviceLog,
  ) {}

  /** Returns what can be placed at once. */
  add(header: Header, points: Float64Array, now: number): Float64Array[] {
    const placing = this.tree.lookup(this.frame, header.frame, header.stamp);
    if (typeof placing !== 'string' && placing.isStatic) return [mapped(points, placing.affine)];
    const { waiting } = this;
    // The points may be a few of a much larger buffer, which would stay in memory with them.
    const own = points.byteLength < points.buffer.byteLength ? points.slice() : points;
    waiting.push({ ...header, points: own, arrivedAt: now });
    this.held += points.length / 3;
    const placed: Float64Array[] = [];
    while (waiting.length > 1 && (this.held > MOST_WAITING.points || waiting.length > MOST_WAITING.clouds))
      for (const oldest of waiting.splice(0, 1)) this.settle(oldest, true, placed);
    return placed;
  }

  /** Returns the clouds whose time has come. With `Infinity`, none is left waiting. */
  due(now: number): Float64Array[] {
    const placed: Float64Array[] = [];
    this.waiting = this.waiting.filter((cloud) => {
      const age = now - cloud.arrivedAt;
      return age < Math.min(SETTLE, this.wait) || !this.settle(cloud, age >= this.wait, placed);
    });
    return placed;
  }

  /** For the end of the scan. It counts what still waits as dropped, and says what was lost. */
  close(): void {
    const { log, tree } = this;
    const cutOff = this.due(Infinity).reduce((sum, { length }) => sum + length / 3, 0);
    if (this.problem !== undefined && this.droppedClouds > 1)
      log.warn(`scanner: ${this.droppedClouds} clouds were dropped. The last had ${this.problem}.`);
    if (cutOff > 0)
      log.warn(`scanner: ${cutOff} points had yet to be placed when the scan ended, and count as dropped.`);
    if (tree.ignored > 0) log.warn(`scanner: ${tree.ignored} transforms were not valid, and were passed over.`);
    this.dropped += cutOff;
  }

  /** Returns whether the cloud's wait is over. */
  private settle({ frame, stamp, points }: Waiting, isLastChance: boolean, placed: Float64Array[]): boolean {
    const placing = this.tree.lookup(this.frame, frame, stamp);
    if (typeof placing !== 'string') placed.push(mapped(points, placing.affine));
    else if (!isLastChance) return false;
    else if (points.length > 0) {
      this.problem = noTransform(this.frame, frame, placing);
      this.dropped += points.length / 3;
      if (this.droppedClouds++ === 0)
        this.log.warn(`scanner: a cloud counts as dropped, since it has ${this.problem}.`);
    }
    this.held -= points.length / 3;
    return true;
  }
}
