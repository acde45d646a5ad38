import { Lattice } from '../../evidence/lattice.js';
import { aspectOf } from '../../filter/chart.js';
import { latticeShape } from '../../filter/field.js';
import type { Estimate } from '../../filter/kalman-filter.js';
import { extent, valueAt, type Region } from '../../filter/region.js';
import { along, clamp, type Vec3 } from '../../linalg/vector.js';
import { Basis } from '../../spline/basis.js';
import type { Cause, LeftOut } from '../division.js';
import type { EstimateData } from '../estimate-data.js';
import { Border } from './border.js';
import type { PieceFace } from './piece-face.js';

/** The nearest place that a face has to another place. */
interface Foot {
  readonly piece: PieceFace;
  readonly x: number;
  readonly y: number;
  readonly distance: number;
  /** What the face last said there. A touch changes one face, and the lattices keep the feet of all. */
  known?: { readonly estimate: Estimate; readonly height: number; readonly sigma: number };
}

/** What may be met at a place, when all the faces near it are counted. */
export interface Heights {
  /** Of the face that holds the place, or else of the nearest. */
  readonly own: number;
  readonly lowest: number;
  readonly highest: number;
  /** The largest of those faces' standard deviations, and where no face holds the place, the distance to one too. */
  readonly sigma: number;
}

/** The picture of all faces as one surface has about the square of this many cells. */
const OVERVIEW_STEPS = 72;
/** A ball's surroundings are tried in this many directions. */
const AROUND = Array.from({ length: 16 }, (_, k) => [Math.cos((k * Math.PI) / 8), Math.sin((k * Math.PI) / 8)]);
/** A neighbour counts as higher if it stands above a face's tangent plane by this share of the tip radius. */
const HIGHER = 0.01;

/** The faces of a division as seen from above, where each x and y has one face or none. */
export class TopView {
  private readonly gaps: readonly { cause: Cause; border: Border }[];
  private readonly lattices = new Map<string, Foot[][]>();

  constructor(
    readonly region: Region,
    readonly pieces: readonly PieceFace[],
    leftOut: readonly LeftOut[],
  ) {
    this.gaps = leftOut
      .filter(({ outline }) => outline.length > 0)
      .map(({ cause, outline }) => ({ cause, border: new Border(outline) }));
  }

  pieceAt(x: number, y: number): PieceFace | undefined {
    return this.pieces.find(({ border }) => border.holds(x, y));
  }

  causeAt(x: number, y: number): Cause | undefined {
    return this.gaps.find(({ border }) => border.holds(x, y))?.cause;
  }

  /** @param reach Faces that come this near to the place count too. */
  heightsAt(x: number, y: number, reach: number): Heights {
    return this.heightsOf(this.feet(x, y, reach));
  }

  /**
   * Whether a ball that is sent to a place on a face comes to rest there: its contact is clear of the face's rim, and its
   * centre is a tip radius from any higher neighbour. The region's own edge is no rim.
   * @param slack How far the outlines may be from the true edges.
   */
  lands(piece: PieceFace, x: number, y: number, tipRadius: number, slack: number): boolean {
    const { border } = piece;
    const within = (atX: number, atY: number): [number, number] => [
      clamp(atX, ...this.region.x),
      clamp(atY, ...this.region.y),
    ];
    if (!border.holds(x, y)) return false;
    if (!AROUND.every(([a, b]) => border.holds(...within(x + slack * a, y + slack * b)))) return false;
    if (tipRadius === 0) return true;
    const normal = piece.normalAt(x, y);
    const point: Vec3 = [x, y, piece.heightAt(x, y)];
    const centre = along(point, normal, tipRadius);
    const isInWay = (atX: number, atY: number): boolean => {
      if (border.holds(atX, atY)) return false;
      const other = this.pieceAt(atX, atY);
      // What was too steep to measure, or was not seen, may be the foot of a higher neighbour.
      if (!other && !['steep', 'unseen', 'narrow'].includes(this.causeAt(atX, atY) ?? '')) return false;
      const others = other ? [{ piece: other, x: atX, y: atY }] : this.feet(atX, atY, 0);
      const level = point[2] - (normal[0] * (atX - x) + normal[1] * (atY - y)) / normal[2];
      return others.some(
        (foot) => foot.piece !== piece && foot.piece.heightAt(foot.x, foot.y) > level + HIGHER * tipRadius,
      );
    };
    return [tipRadius + slack, tipRadius / 2].every((radius) =>
      AROUND.every(([a, b]) => !isInWay(...within(centre[0] + radius * a, centre[1] + radius * b))),
    );
  }

  /**
   * The heights on an even lattice over the region, numbered along y first. Each node speaks for the cells around it.
   * A clearance is the distance to the nearest measured point.
   */
  lattice(columns: number, rows: number): (Heights & { x: number; y: number; clearance: number; isHeld: boolean })[] {
    const coverage = new Map(
      this.pieces.map((piece) => [piece, [new Lattice(aspectOf(piece.face.chart)), piece.face.clearances()] as const]),
    );
    return this.feetOnLattice(columns, rows).map((feet, node) => {
      const [x, y] = this.nodeAt(node, columns, rows);
      const clearances = feet.map((foot) => {
        const [lattice, toPoint] = coverage.get(foot.piece) ?? [];
        const { u, v } = foot.piece.placeOf(foot.x, foot.y);
        return foot.distance + (lattice && toPoint ? toPoint[lattice.node(u, v)] : Infinity);
      });
      return { ...this.heightsOf(feet), x, y, clearance: Math.min(...clearances), isHeld: feet[0].distance === 0 };
    });
  }

  /** All faces as one surface over the region, to look at and to plan on. It rounds each step off, and is unsure there. */
  overview(): EstimateData {
    const { x, y } = this.region;
    const [columns, rows] = latticeShape(OVERVIEW_STEPS, extent(x) / extent(y));
    const nodes = this.feetOnLattice(columns, rows).map((feet) => this.heightsOf(feet));
    const [u, v] = [columns, rows].map((count) => Basis.uniform(count + 2));
    const [us, vs] = [columns, rows].map((count) => Float64Array.from({ length: count }, (_, k) => k / (count - 1)));
    // All control points but the second and the last but one lie over nodes, and those a third of the way to the next.
    const between = (k: number, count: number, height: (node: number) => number): number =>
      k === 1 || k === count
        ? (2 * height(k - 1) + height(k === 1 ? 1 : count - 2)) / 3
        : height(clamp(k - 1, 0, count - 1));
    const controls = new Float64Array(3 * u.count * v.count);
    for (let i = 0, at = 0; i < u.count; i++) {
      for (let j = 0; j < v.count; j++, at += 3) {
        const z = between(i, columns, (a) => between(j, rows, (b) => nodes[a * rows + b].own));
        controls.set([valueAt(x, u.greville(i)), valueAt(y, v.greville(j)), z], at);
      }
    }
    const variances = Float64Array.from(
      nodes,
      ({ lowest, highest, sigma }) => sigma ** 2 + ((highest - lowest) / 2) ** 2,
    );
    return { knotsU: u.knots, knotsV: v.knots, controls, us, vs, variances };
  }

  private nodeAt(node: number, columns: number, rows: number): [x: number, y: number] {
    const { x, y } = this.region;
    return [valueAt(x, Math.floor(node / rows) / (columns - 1)), valueAt(y, (node % rows) / (rows - 1))];
  }

  private feetOnLattice(columns: number, rows: number): Foot[][] {
    const cell = Math.hypot(extent(this.region.x) / (columns - 1), extent(this.region.y) / (rows - 1));
    const feet =
      this.lattices.get(`${columns} ${rows}`) ??
      Array.from({ length: columns * rows }, (_, node) => this.feet(...this.nodeAt(node, columns, rows), cell));
    this.lattices.set(`${columns} ${rows}`, feet);
    return feet;
  }

  /** The nearest first. A place that no face holds lies between faces, so it gets the nearest two however far they are. */
  private feet(x: number, y: number, reach: number): Foot[] {
    const isHeld = this.pieceAt(x, y) !== undefined;
    const all = this.pieces.flatMap((piece) => {
      const foot = piece.border.nearest(x, y, isHeld ? reach : Infinity);
      return foot ? { piece, ...foot } : [];
    });
    all.sort((a, b) => a.distance - b.distance);
    return all.filter(({ distance }, k) => k < 2 || distance <= all[0].distance + reach);
  }

  private heightsOf(feet: readonly Foot[]): Heights {
    const known = feet.map((foot) => {
      const { piece, x, y } = foot;
      const { estimate } = piece.face;
      if (foot.known?.estimate !== estimate)
        foot.known = { estimate, height: clamp(piece.heightAt(x, y), ...this.region.z), sigma: piece.sigmaAt(x, y) };
      return foot.known;
    });
    const heights = known.map(({ height }) => height);
    const sigma = Math.max(...known.map((one) => one.sigma)) + feet[0].distance;
    return { own: heights[0], lowest: Math.min(...heights), highest: Math.max(...heights), sigma };
  }
}
