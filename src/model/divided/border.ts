import Flatbush from 'flatbush';
import type { Interval } from '../../filter/region.js';
import { alongOutline, areaWithin, insideTest, loopsOf, type Corner, type Outline } from '../../spline/trim/outline.js';

/** Distances are to places on the outline that lie this share of its box's diagonal apart. */
const STEP = 1 / 600;

/** An outline in x and y, made ready for questions about places. */
export class Border {
  readonly holds: (x: number, y: number) => boolean;
  /** As seen from above. */
  readonly area: number;
  /** The box around it. */
  readonly x: Interval;
  readonly y: Interval;
  private readonly places: readonly Corner[];
  private readonly index: Flatbush;

  constructor(readonly outline: Outline) {
    const corners = loopsOf(outline).flat();
    [this.x, this.y] = [0, 1].map((axis): Interval => {
      const sorted = Float64Array.from(corners, (corner) => corner[axis]).sort();
      return [sorted[0], sorted[sorted.length - 1]];
    });
    const inside = insideTest(loopsOf(outline));
    this.holds = (x, y) => this.isNearBox(x, y, 0) && inside(x, y);
    this.area = areaWithin(outline);
    this.places = alongOutline(outline, STEP * Math.hypot(this.x[1] - this.x[0], this.y[1] - this.y[0]));
    this.index = new Flatbush(this.places.length);
    for (const [x, y] of this.places) this.index.add(x, y, x, y);
    this.index.finish();
  }

  /** The nearest place that it holds, which may be this one, if there is any within `reach`. */
  nearest(x: number, y: number, reach = Infinity): { x: number; y: number; distance: number } | undefined {
    if (!this.isNearBox(x, y, reach)) return undefined;
    if (this.holds(x, y)) return { x, y, distance: 0 };
    const found = this.index.neighbors(x, y, 1, reach).at(0);
    if (found === undefined) return undefined;
    const [atX, atY] = this.places[found];
    return { x: atX, y: atY, distance: Math.hypot(atX - x, atY - y) };
  }

  private isNearBox(x: number, y: number, reach: number): boolean {
    return x >= this.x[0] - reach && x <= this.x[1] + reach && y >= this.y[0] - reach && y <= this.y[1] + reach;
  }
}
