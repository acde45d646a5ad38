import type { Batch } from '../../../drivers/device.js';
import { shareOf, within, type Region } from '../../filter/region.js';
import type { ThinnedScan } from '../../evidence/trace.js';
import type { Surface } from '../../spline/surface.js';

const MOST = 6000;
const ROUNDING = 1e-6;

/** A few points from all over a stream of unknown length. Whenever it is full, it drops half and takes half as many. */
export class ScanSample {
  private points: (readonly number[])[] = [];
  private stride = 1;
  private skip = 0;

  constructor(private readonly region: Region) {}

  add(batch: Batch): void {
    let at = 3 * this.skip;
    // Uneven steps do not line up with a scanner's rows.
    for (; at < batch.length; at += 3 * Math.ceil(this.stride * (0.5 + Math.random()))) {
      if (this.points.push([batch[at], batch[at + 1], batch[at + 2]]) < MOST) continue;
      this.points = this.points.filter((_, k) => k % 2 === 0);
      this.stride *= 2;
    }
    this.skip = (at - batch.length) / 3;
  }

  /** Those in the region, each with its height above the surface, if that lies over the region. */
  specks(surface?: Surface): ThinnedScan {
    const { x: xs, y: ys, z: zs } = this.region;
    const heights = surface && Math.abs(shareOf(xs, surface.point(0, 0)[0])) < ROUNDING ? surface : undefined;
    const kept: number[] = [];
    for (const [x, y, z] of this.points) {
      if (within(xs, x, 0) && within(ys, y, 0) && within(zs, z, 0))
        kept.push(x, y, z, heights ? z - heights.point(shareOf(xs, x), shareOf(ys, y))[2] : 0);
    }
    return { kept, rejected: [] };
  }
}
