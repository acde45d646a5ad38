import { contours, simplified } from '../../evidence/contours.js';
import { clamp } from '../../linalg/vector.js';
import { firstCrossing, nested } from '../../spline/trim/loops.js';
import { areaOf, mapOutline, type Loop, type Outline } from '../../spline/trim/outline.js';
import type { Grid } from './grid.js';
import type { Cloud } from './raster.js';
import { smoothLoop } from './smooth-loop.js';
import { NONE } from './tuning.js';

/** A loop around fewer cells than this is dropped. */
const SMALLEST = 2;

/**
 * Draws the outline of each label. Every cell has one vote, which its points share and cast where they lie. So an outline
 * runs midway between the points of two faces, and in a dense scan it is finer than the cells.
 */
export class Tracing {
  /** By label, the votes at the cells' corners. */
  private readonly votes = new Map<number, Float32Array>();
  private readonly totals: Float32Array;

  /**
   * @param territory The label of each cell.
   * @param owners The label of each point. One that is `NONE` has no vote.
   */
  constructor(
    private readonly grid: Grid,
    territory: Int32Array,
    { points, weights }: Cloud,
    owners: Int32Array,
  ) {
    this.totals = new Float32Array((grid.columns + 1) * (grid.rows + 1));
    const masses = new Float64Array(grid.size);
    const cells = owners.map((_, k) => grid.cellAt(points[3 * k], points[3 * k + 1]));
    owners.forEach((owner, k) => owner !== NONE && (masses[cells[k]] += weights[k]));
    owners.forEach(
      (owner, k) => owner !== NONE && this.cast(owner, points[3 * k], points[3 * k + 1], weights[k] / masses[cells[k]]),
    );
    territory.forEach((label, cell) => masses[cell] === 0 && this.cast(label, ...grid.centre(cell), 1));
  }

  /** In x and y. It may be empty. */
  outlineOf(label: number, style: 'smooth' | 'plain'): Outline {
    const { columns, rows, box, pitch } = this.grid;
    const own = this.votes.get(label);
    if (!own) return [];
    const lead = Float64Array.from(own, (votes, node) => (2 * votes) / (this.totals[node] || 1) - 1);
    const traced = contours(lead, columns + 1, rows + 1).filter((loop) => Math.abs(areaOf(loop)) >= SMALLEST);
    if (traced.length === 0) return [];
    const loops = style === 'smooth' ? smoothedApart(traced) : simplified(traced);
    return mapOutline(nested(loops), ([i, j]) => [box.x[0] + i * pitch, box.y[0] + j * pitch]);
  }

  private cast(label: number, x: number, y: number, weight: number): void {
    const { columns, rows, box, pitch } = this.grid;
    let own = this.votes.get(label);
    if (!own) this.votes.set(label, (own = new Float32Array(this.totals.length)));
    const s = clamp((x - box.x[0]) / pitch, 0, columns - 1e-9);
    const t = clamp((y - box.y[0]) / pitch, 0, rows - 1e-9);
    for (let corner = 0; corner < 4; corner++) {
      const i = Math.floor(s) + (corner >> 1);
      const j = Math.floor(t) + (corner & 1);
      // A little goes to each corner, so that none is left to a single point that happens to lie near it.
      const share = weight * (0.01 + (1 - Math.abs(s - i)) * (1 - Math.abs(t - j)));
      own[i * (rows + 1) + j] += share;
      this.totals[i * (rows + 1) + j] += share;
    }
  }
}

/** Traced loops never cross. One that would once it is smooth stays as it was traced. */
function smoothedApart(traced: readonly Loop[]): Loop[] {
  const smooth = traced.map((loop) => {
    const curve = smoothLoop(loop);
    return curve.length >= 3 && areaOf(curve) / areaOf(loop) > 0.5 ? curve : loop;
  });
  if (!firstCrossing(smooth)) return smooth;
  const loops = [...traced];
  smooth.forEach((curve, k) => {
    if (!firstCrossing(loops.with(k, curve))) loops[k] = curve;
  });
  return loops;
}
