import type { Place } from '../filter/chart.js';
import type { Mask } from '../filter/variance-peak.js';
import { alongOutline, areaWithin, insideTest, loopsOf, type Outline } from '../spline/trim/outline.js';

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
