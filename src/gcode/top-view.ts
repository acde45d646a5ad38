import Flatbush from 'flatbush';
import { InputError } from '../input-error.js';
import { clamp } from '../linalg/vector.js';
import { boxOf, type Box } from '../spline/trim/loops.js';
import { between, sidesOf, type Corner } from '../spline/trim/outline.js';
import { TopFace, type Ground, type MeasuredFace } from './top-face.js';

/** In millimetres: a place this far beyond an outline still counts as on it, since programs round their numbers. */
const SLACK = 0.005;
/** In millimetres: the slope at an outline is taken over this length. */
const SLOPE_BASE = 0.01;
/** A stretch that runs along an outline is held against it at these shares of its length. */
const ALONG = [0, 0.25, 0.5, 0.75, 1];

/** A part of a straight move, in shares of its length, that is over one face or over none. */
export interface Stretch {
  readonly from: number;
  to: number;
  readonly face?: TopFace;
}

type Side = readonly [Corner, Corner];

/** The measured faces of a part as seen from above, in millimetres. */
export class TopView {
  readonly faces: readonly TopFace[];
  readonly highest: number;
  /** Around all the outlines. */
  readonly box: Box;
  private readonly sides: readonly { side: Side; face: TopFace }[];
  private readonly index: Flatbush;

  constructor(measured: readonly MeasuredFace[]) {
    const all = measured.map((face) => new TopFace(face));
    this.faces = all.filter(({ isWall }) => !isWall);
    if (this.faces.length === 0 || this.faces.some(({ isFolded }) => isFolded)) {
      throw new InputError(
        'The surface is round, upright or overhangs, so it has no one height over each x and y. ' +
          'Measure the side that the tool will cut, from above.',
      );
    }
    this.highest = Math.max(...all.map(({ highest }) => highest));
    this.box = boxOf(this.faces.flatMap(({ loops }) => loops.flat()));
    this.sides = this.faces.flatMap((face) => face.loops.flatMap(sidesOf).map((side) => ({ side, face })));
    this.index = new Flatbush(this.sides.length);
    for (const { side } of this.sides) {
      const [low, high] = boxOf(side);
      this.index.add(...low, ...high);
    }
    this.index.finish();
  }

  /** The uppermost face that was measured at a place. */
  faceAt(x: number, y: number): TopFace | undefined {
    return this.faceHolding(x, y) ?? this.nearestRim(x, y, SLACK)?.face;
  }

  /** At a place that was measured, or else at the nearest one that was. */
  nearestGround(x: number, y: number): Ground {
    const face = this.faceHolding(x, y);
    if (face) return face.at(x, y);
    const rim = this.rimFor(x, y);
    return rim.face.at(...rim.foot);
  }

  /** A height for any place. Beyond an outline it keeps the slope of the nearest edge for `reach`, and is level after that. */
  carriedOn(x: number, y: number, reach: number): number {
    const holding = this.faceHolding(x, y);
    if (holding) return holding.at(x, y).z;
    const { face, foot } = this.rimFor(x, y);
    const [edge, distance] = [face.at(...foot).z, Math.hypot(x - foot[0], y - foot[1])];
    const within = distance > SLACK && between([foot, [x, y]], -SLOPE_BASE / distance);
    if (!within || !face.holds(...within)) return edge;
    return edge + ((edge - face.at(...within).z) / SLOPE_BASE) * Math.min(distance, reach);
  }

  /** Divides a straight move where it crosses outlines. */
  stretches(a: readonly number[], b: readonly number[]): Stretch[] {
    const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    const shares = [0, 1];
    for (const k of this.index.search(
      Math.min(a[0], b[0]),
      Math.min(a[1], b[1]),
      Math.max(a[0], b[0]),
      Math.max(a[1], b[1]),
    )) {
      const [p, q] = this.sides[k].side;
      const [ex, ey, px, py] = [q[0] - p[0], q[1] - p[1], p[0] - a[0], p[1] - a[1]];
      const [share, onSide] = [(px * ey - py * ex) / (dx * ey - dy * ex), (px * dy - py * dx) / (dx * ey - dy * ex)];
      if (share > 0 && share < 1 && onSide > -1e-9 && onSide < 1 + 1e-9) shares.push(share);
    }
    if (shares.length > 2) shares.sort((s, t) => s - t);
    const stretches: Stretch[] = [];
    for (let k = 1; k < shares.length; k++) {
      const [from, to] = [shares[k - 1], shares[k]];
      let face = this.faceHolding(a[0] + (dx * (from + to)) / 2, a[1] + (dy * (from + to)) / 2);
      if (!face) {
        const near = ALONG.map((part) => from + part * (to - from)).map((at) =>
          this.faceAt(a[0] + at * dx, a[1] + at * dy),
        );
        if (near.every((one) => one === near[0])) face = near[0];
      }
      const last = stretches.at(-1);
      if (last && last.face === face) last.to = to;
      else stretches.push({ from, to, face });
    }
    return stretches;
  }

  private faceHolding(x: number, y: number): TopFace | undefined {
    let top: TopFace | undefined;
    for (const face of this.faces) if (face.holds(x, y) && (!top || face.at(x, y).z > top.at(x, y).z)) top = face;
    return top;
  }

  private rimFor(x: number, y: number): { face: TopFace; foot: Corner } {
    // A side's box may be nearer than the side, so the first side only limits the search.
    const { side, face } = this.sides[this.index.neighbors(x, y, 1)[0]];
    const foot = footOn(side, x, y);
    return this.nearestRim(x, y, Math.hypot(foot[0] - x, foot[1] - y) + SLACK) ?? { face, foot };
  }

  private nearestRim(x: number, y: number, reach: number): { face: TopFace; foot: Corner } | undefined {
    let nearest: { face: TopFace; foot: Corner } | undefined;
    for (const k of this.index.search(x - reach, y - reach, x + reach, y + reach)) {
      const foot = footOn(this.sides[k].side, x, y);
      const distance = Math.hypot(foot[0] - x, foot[1] - y);
      if (distance <= reach) [nearest, reach] = [{ face: this.sides[k].face, foot }, distance];
    }
    return nearest;
  }
}

function footOn(side: Side, x: number, y: number): Corner {
  const [[px, py], [qx, qy]] = side;
  const share = ((x - px) * (qx - px) + (y - py) * (qy - py)) / ((qx - px) ** 2 + (qy - py) ** 2);
  return between(side, clamp(share || 0, 0, 1));
}
