import { clamp } from '../../linalg/vector.js';
import { cellsNear, LocalFit, secantSquared } from './local-fit.js';
import type { Raster } from './raster.js';
import { NONE, SEAMS, SHEETS } from './tuning.js';

/** A quadratic that is this much less sure than a sample at some place is replaced by a plane, and a plane by nothing. */
const VAGUEST = 12;
/** A plane reaches further, and is used unless a quadratic lowers the deviance by this. Statistical: by chance, once in 1,000. */
const BENT = 16;
/** Each of a face's samples next to a point takes this off the point's deviance, so that noise does not fray a border. */
const COHESION = 0.6;

/** What a face predicts at a point that may lie on it. */
interface Claim {
  readonly label: number;
  /** The samples that say so. */
  readonly cells: readonly number[];
  readonly height: number;
  readonly slope: readonly [alongX: number, alongY: number];
  readonly deviance: number;
}

/** Gives points to the faces around them, by how well each face's nearby samples predict them. */
export class Claims {
  private readonly fits: readonly LocalFit[];

  /**
   * @param reach Of the window that a face is fitted in, in cells.
   * @param roughest The most that a face's scatter may widen its gate by, as a variance. Without a limit, each wrong
   *   sample would let in the next, and the face would creep round a crease.
   */
  constructor(
    private readonly raster: Raster,
    private readonly labels: Int32Array,
    private readonly noise: number,
    private readonly reach: number,
    private readonly roughest: (label: number) => number = () => Infinity,
  ) {
    this.fits = [new LocalFit(raster, 2), new LocalFit(raster, 1)];
  }

  /** The labels within two cells of one. */
  rivalsAt(cell: number, steps = 2): number[] {
    const found: number[] = [];
    this.raster.around(cell, steps, (other) => {
      const label = this.labels[other];
      if (label !== NONE && other !== cell && !found.includes(label)) found.push(label);
    });
    return found;
  }

  /** The face that a point lies on, or `NONE`. The sample of the point's own cell has no say. */
  ownerOf(x: number, y: number, z: number, weight: number, rivals: readonly number[]): number {
    const claims = rivals.flatMap((label) => this.claimOf(label, x, y, z, weight) ?? []);
    if (claims.length < 2) return claims.at(0)?.label ?? NONE;
    const [a, b] = claims.sort((one, other) => one.deviance - other.deviance);
    // At a crease, noise would decide between the two. The line in which they meet does so in its place.
    const kink = [a.slope[0] - b.slope[0], a.slope[1] - b.slope[1]];
    const size = Math.hypot(...kink);
    if (size < SEAMS.leastKink || Math.abs(a.height - b.height) > size * this.reach * this.raster.pitch) return a.label;
    const [toA, toB] = [a, b].map(
      ({ cells }) =>
        cells.reduce((sum, k) => sum + kink[0] * (this.raster.x[k] - x) + kink[1] * (this.raster.y[k] - y), 0) /
        cells.length,
    );
    return (a.height - b.height) * (toA - toB) > 0 ? a.label : b.label;
  }

  private claimOf(label: number, x: number, y: number, z: number, weight: number): Claim | undefined {
    const { raster, noise, reach } = this;
    const cell = raster.cellAt(x, y);
    const cells = cellsNear(raster, this.labels, label, cell, reach).filter((other) => other !== cell);
    if (cells.length < SHEETS.fewestSamples / 2) return undefined;
    const [bent, flat] = this.fits.map((one) => one.through(cells, reach));
    const isBent = flat.squares - bent.squares > BENT * noise ** 2 * secantSquared(flat.slopeAt(x, y));
    const fit = (isBent ? this.fits : [flat]).find((one) => one.freedom > 1 && one.varianceAt(x, y) < VAGUEST);
    if (!fit) return undefined;
    const [height, slope] = [fit.heightAt(x, y), fit.slopeAt(x, y)];
    const stretch = secantSquared(slope);
    const least = noise ** 2 * stretch;
    const variance =
      clamp(fit.squares / fit.freedom, least, least * this.roughest(label)) * (1 / weight + fit.varianceAt(x, y));
    const allowed = SHEETS.gate * Math.sqrt(variance) + SHEETS.steepening * raster.pitch * (stretch - 1);
    if (Math.abs(z - height) > allowed || stretch > 1 + SHEETS.steepest ** 2) return undefined;
    const neighbours = cellsNear(raster, this.labels, label, cell, 2).filter((other) => other !== cell).length;
    const deviance = ((SHEETS.gate * (z - height)) / allowed) ** 2 + 2 * Math.log(allowed) - COHESION * neighbours;
    return { label, cells, height, slope, deviance };
  }

  /** Lets the faces grow into cells that have no label, a ring at a time, and then settles their borders. */
  grow(open: readonly number[]): void {
    const { raster, labels } = this;
    const { x, y, z, weight } = raster;
    const judge = (cells: readonly number[], steps: number): number[] => {
      const owners = cells.map((k) => this.ownerOf(x[k], y[k], z[k], weight[k], this.rivalsAt(k, steps)));
      return cells.filter((cell, k) => labels[cell] !== (labels[cell] = owners[k]));
    };
    const isOpen = new Uint8Array(raster.size);
    for (const cell of open) isOpen[cell] = 1;
    for (let front = open; front.length > 0;) {
      const next = new Set<number>();
      for (const cell of judge(front, 1))
        raster.around(cell, 1, (other) => isOpen[other] && labels[other] === NONE && next.add(other));
      front = [...next];
    }
    for (let pass = 0; pass < 2; pass++)
      judge(
        open.filter((cell) => labels[cell] === NONE || this.rivalsAt(cell).length > 1),
        2,
      );
  }
}
