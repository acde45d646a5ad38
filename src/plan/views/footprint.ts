import type { Interval } from '../../filter/region.js';
import type { Spot } from './region-map.js';
import { VIEWS } from './tuning.js';

/** One request to a scanner, and what came of it. */
export interface Look {
  readonly at: Spot;
  /** False if nothing at all came, not even an empty batch. */
  readonly isAnswered: boolean;
  /** How far its points reach along each of `DIRECTIONS`. Missing if there were next to none. */
  readonly spans?: readonly Interval[];
}

const DIRECTIONS = Array.from({ length: 8 }, (_, k): Spot => [
  Math.cos((k * Math.PI) / 8),
  Math.sin((k * Math.PI) / 8),
]);
const FEWEST_POINTS = 8;
/** The outermost hundredth of a disc's points lie in 3.3% of its width. Any that lie further out than this are strays. */
const [OUTERMOST, OUTERMOST_WIDTH] = [0.01, 0.04];
/** A view that is this much larger than any other was two views, or a wider sweep of the hand. */
const OVERSIZE = 1.2;

/** @param places x and y of a sample of a view's points. */
export function spansOf(places: Float64Array): Interval[] | undefined {
  const count = places.length / 2;
  if (count < FEWEST_POINTS) return undefined;
  return DIRECTIONS.map(([a, b]) => {
    const along = Float64Array.from({ length: count }, (_, k) => a * places[2 * k] + b * places[2 * k + 1]).sort();
    const few = Math.floor(OUTERMOST * count);
    const [low, high] = [along[few], along[count - 1 - few]];
    const slack = OUTERMOST_WIDTH * (high - low);
    return [Math.max(along[0], low - slack), Math.min(along[count - 1], high + slack)];
  });
}

/**
 * What a scanner sees at a time, from above: a convex shape that is as wide in each direction as any view has been. A
 * view over the part's edge is smaller than that and never larger, so the shape errs towards more views.
 */
export class Footprint {
  /** Of the largest disc that is sure to be seen. */
  readonly radius: number;

  private constructor(private readonly halfWidths: readonly number[]) {
    this.radius = VIEWS.trusted * Math.min(...halfWidths);
  }

  /** @param least The smallest half width that is of any use. */
  static of(looks: readonly Look[], least: number): Footprint | undefined {
    const views = looks
      .flatMap(({ spans }) => (spans ? [spans.map(([low, high]) => (high - low) / 2)] : []))
      .sort((a, b) => Math.max(...b) - Math.max(...a));
    if (views.length === 0) return undefined;
    if (views.length > 2 && Math.max(...views[0]) > OVERSIZE * Math.max(...views[1])) views.shift();
    return new Footprint(DIRECTIONS.map((_, k) => Math.max(least, ...views.map((halves) => halves[k]))));
  }

  /** No part of it is further than this from its centre. */
  get reach(): number {
    return VIEWS.obeyed * Math.max(...this.halfWidths);
  }

  /** How far out a step from the centre leads, where 1 is the rim. */
  share(x: number, y: number): number {
    return this.halfWidths.reduce(
      (most, half, k) => Math.max(most, Math.abs(DIRECTIONS[k][0] * x + DIRECTIONS[k][1] * y) / half),
      0,
    );
  }

  /** Whether a view's points lie about the place that was asked for. */
  wasObeyed({ at: [x, y], spans = [] }: Look): boolean {
    return spans.every(([low, high], k) => {
      const centre = DIRECTIONS[k][0] * x + DIRECTIONS[k][1] * y;
      return Math.max(high - centre, centre - low) <= VIEWS.obeyed * this.halfWidths[k];
    });
  }
}
