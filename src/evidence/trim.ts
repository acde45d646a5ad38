import type { Place } from '../filter/chart.js';
import type { Mask } from '../filter/variance-peak.js';
import { areaOf, between, insideTest, loopsOf, sidesOf, type Corner, type Outline } from '../spline/trim/outline.js';

/** The edge of a trim is sampled at least this finely, as a share of the chart's side. */
const EDGE_STEP = 1 / 64;

/** The part of a chart that a face is confined to. */
export class Trim {
  readonly holds: Mask;
  /** Places all along the outline, where the error is apt to be largest. */
  readonly edge: readonly Place[];
  /** Of the chart. */
  readonly share: number;

  /** @param outline In the chart's parameters. */
  constructor(readonly outline: Outline) {
    const loops = loopsOf(outline);
    this.holds = insideTest(loops);
    this.edge = alongOutline(outline, EDGE_STEP).map(([u, v]) => ({ u, v }));
    this.share = areaWithin(outline);
  }
}

export const areaWithin = (outline: Outline): number => loopsOf(outline).reduce((sum, loop) => sum + areaOf(loop), 0);

/** Every corner, and as many places between them as leave no step longer than `step`. */
export const alongOutline = (outline: Outline, step: number): Corner[] =>
  loopsOf(outline)
    .flatMap(sidesOf)
    .flatMap((side) => {
      const parts = Math.ceil(Math.hypot(side[1][0] - side[0][0], side[1][1] - side[0][1]) / step) || 1;
      return Array.from({ length: parts }, (_, k) => between(side, k / parts));
    });

export const mapOutline = (outline: Outline, move: (corner: Corner) => Corner): Outline =>
  outline.map(({ outer, holes }) => ({ outer: outer.map(move), holes: holes.map((hole) => hole.map(move)) }));
