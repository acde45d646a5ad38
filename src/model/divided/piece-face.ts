import type { Scan } from '../../evidence/scan-evidence.js';
import type { BallMiss, BallTouch, JudgedTouch } from '../../evidence/touch-evidence.js';
import { TouchEvidence } from '../../evidence/touch-evidence.js';
import type { Place } from '../../filter/chart.js';
import { Net, netSizeFor } from '../../filter/net.js';
import { extent, shareOf, valueAt, type Interval, type Region } from '../../filter/region.js';
import { clamp, type Vec3 } from '../../linalg/vector.js';
import { mapOutline, type Outline } from '../../spline/trim/outline.js';
import type { Piece, Role } from '../division.js';
import type { FaceSettings } from '../face-settings.js';
import { Face } from '../face.js';
import { planeChart } from '../plane-chart.js';
import { Border } from './border.js';

/** A chart is larger than its outline and its points by this share of its longer side, all round. */
const MARGIN = 0.03;
/** A face keeps its chart while the box of its outline fills this much of it. */
const FILLED = 0.6;
/** Cells a side of the first net: of a face as large as the region, and of the smallest. */
const [MOST_SPANS, FEWEST_SPANS] = [10, 5];

export interface PieceEvidence {
  readonly scans: readonly Scan[];
  readonly touches: readonly JudgedTouch[];
  readonly misses: readonly BallMiss[];
}

/** A piece of a division with its surface: a face on a level chart of its own, so that a place on it is an x and a y. */
export class PieceFace {
  private constructor(
    readonly role: Role,
    readonly border: Border,
    readonly face: Face,
    /** What the chart covers. */
    private readonly box: Region,
  ) {}

  static of({ role, outline }: Piece, evidence: PieceEvidence, region: Region, settings: FaceSettings): PieceFace {
    const border = new Border(outline);
    const margin = MARGIN * Math.max(extent(border.x), extent(border.y));
    const [x, y] = [border.x, border.y].map(([low, high], axis): Interval => {
      const centres = evidence.touches.map(({ ball }) => ball.centre[axis]);
      return [Math.min(low, ...centres) - margin, Math.max(high, ...centres) + margin];
    });
    const box = { x, y, z: region.z };
    const share = Math.sqrt((extent(x) * extent(y)) / (extent(region.x) * extent(region.y)));
    const net = Net.uniform(netSizeFor(clamp(MOST_SPANS * share, FEWEST_SPANS, MOST_SPANS), extent(x), extent(y)));
    const own: FaceSettings = {
      ...settings,
      ...{ mean: undefined, outline: onChart(outline, box), mayBePlane: true },
      net: settings.largestNet === undefined ? settings.net : net,
    };
    return new PieceFace(role, border, Face.from(planeChart(box), own, evidence), box);
  }

  /**
   * The same face under a new outline and with more touches, which spares it from learning its prior again.
   * Undefined if its chart does not suit the piece, or it has a touch that the piece has not.
   */
  reusedFor({ role, outline }: Piece, touches: readonly JudgedTouch[]): PieceFace | undefined {
    const { face, box } = this;
    const [had, wanted] = [face.touches, touches].map((list) => new Set(list.map(({ order }) => order)));
    if (![...had].every((order) => wanted.has(order))) return undefined;
    const border = new Border(outline);
    const added = touches.filter(({ order }) => !had.has(order));
    const fits = (['x', 'y'] as const).every(
      (side, axis) =>
        [...border[side], ...added.map(({ ball }) => ball.centre[axis])].every(
          (at) => at > box[side][0] && at < box[side][1],
        ) && extent(border[side]) >= FILLED * (extent(box[side]) - 2 * MARGIN * Math.max(extent(box.x), extent(box.y))),
    );
    if (!fits) return undefined;
    face.confine(onChart(outline, box));
    if (added.length > 0) face.adopt(added);
    return new PieceFace(role, border, face, box);
  }

  /** The same face, cut back to an outline that lies within its own. */
  within(outline: Outline): PieceFace {
    this.face.confine(onChart(outline, this.box));
    return new PieceFace(this.role, new Border(outline), this.face, this.box);
  }

  /** On the chart, or the nearest place that is. */
  placeOf(x: number, y: number): Place {
    return { u: clamp(shareOf(this.box.x, x), 0, 1), v: clamp(shareOf(this.box.y, y), 0, 1) };
  }

  under({ u, v }: Place): [x: number, y: number] {
    return [valueAt(this.box.x, u), valueAt(this.box.y, v)];
  }

  heightAt(x: number, y: number): number {
    const { u, v } = this.placeOf(x, y);
    return this.face.estimate.surface.point(u, v)[2];
  }

  /** Along the normal. */
  sigmaAt(x: number, y: number): number {
    const { u, v } = this.placeOf(x, y);
    return Math.sqrt(this.face.estimate.variance(u, v));
  }

  normalAt(x: number, y: number): Vec3 {
    const { u, v } = this.placeOf(x, y);
    return this.face.estimate.surface.normal(u, v);
  }

  /** Where a ball would have met this face, and how far above the surface that is. */
  seat(ball: BallTouch): { contact: Vec3; above: number } {
    const { contact } = new TouchEvidence(ball, 0, this.face.chart).restOn(this.face.estimate.surface);
    return { contact, above: contact[2] - this.heightAt(contact[0], contact[1]) };
  }
}

const onChart = (outline: Outline, box: Region): Outline =>
  mapOutline(outline, ([x, y]) => [shareOf(box.x, x), shareOf(box.y, y)]);
