import { contours, simplified } from '../evidence/contours.js';
import { spreadDistances } from '../linalg/distance-transform.js';
import { nested, type Box } from '../spline/trim/loops.js';
import { between, type Corner, type Outline } from '../spline/trim/outline.js';

/** Steps of the lattice along the longer side of the cuts' box. */
const STEPS = 256;
/** In steps: the least margin. A cut is marked to within 0.75 of a step, and the outline is simplified by 0.6. */
const LEAST_MARGIN = 2;
/**
 * In steps: a gap that no circle of this radius fits into is measured too. The touches on both
 * sides of it give its height at no cost, and the planner needs room.
 */
const BRIDGE = STEPS / 20;

/** All that lies within a margin of some cuts, with its narrow gaps closed. Its memory does not grow with the cuts. */
export class CutArea {
  private readonly step: number;
  /** The margin, in steps. */
  private readonly near: number;
  private readonly origin: Corner;
  private readonly rows: number;
  /** 0 at the nodes that a cut passes, and infinite at the others. */
  private readonly marks: Float64Array;

  /** @param box Around all the cuts. */
  constructor([low, high]: Box, margin: number) {
    const step = (this.step = Math.max(high[0] - low[0], high[1] - low[1], 2 * margin) / STEPS);
    this.near = Math.max(LEAST_MARGIN, margin / step);
    const border = Math.ceil(this.near + BRIDGE) + 2;
    const [columns, rows] = [0, 1].map((axis) => Math.ceil((high[axis] - low[axis]) / step) + 2 * border + 1);
    [this.origin, this.rows] = [[low[0] - border * step, low[1] - border * step], rows];
    this.marks = new Float64Array(columns * rows).fill(Infinity);
  }

  add(from: Corner, to: Corner): void {
    const { step, origin, rows, marks } = this;
    const count = Math.max(1, Math.ceil((2 * Math.hypot(to[0] - from[0], to[1] - from[1])) / step));
    for (let k = 0; k <= count; k++) {
      const [x, y] = between([from, to], k / count);
      marks[Math.round((x - origin[0]) / step) * rows + Math.round((y - origin[1]) / step)] = 0;
    }
  }

  /** The cuts are grown by the margin and the bridge, and then shrunk by the bridge. */
  outline(): Outline {
    const { step, near, origin, rows, marks } = this;
    const toCut = spreadDistances(marks.slice(), rows, 1, 1);
    const far = toCut.map((squared) => (squared > (near + BRIDGE) ** 2 ? 0 : Infinity));
    const depth = spreadDistances(far, rows, 1, 1).map((squared) => Math.sqrt(squared) - BRIDGE);
    const loops = simplified(contours(depth, marks.length / rows, rows));
    return nested(loops.map((loop) => loop.map(([i, j]): Corner => [origin[0] + step * i, origin[1] + step * j])));
  }
}
