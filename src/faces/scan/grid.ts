import type { Scan } from '../../evidence/scan-evidence.js';
import { extent, type Interval, type Region } from '../../filter/region.js';
import { clamp } from '../../linalg/vector.js';

/** Cells are as small as leaves this share of them with a point, among those in blocks of four that have any. */
const FILLED = 0.85;
/** The search for that size starts at about this many cells a side, which is a scan's voxels, and grows by this factor. */
const [MOST_CELLS, GROWTH] = [256, 1.12];

/** Square cells over the scanned area, numbered along y first. */
export class Grid {
  readonly columns: number;
  readonly rows: number;
  readonly size: number;

  constructor(
    readonly box: { readonly x: Interval; readonly y: Interval },
    readonly pitch: number,
  ) {
    [this.columns, this.rows] = [box.x, box.y].map((side) => Math.floor(extent(side) / pitch) + 1);
    this.size = this.columns * this.rows;
  }

  /** The nearest one. */
  cellAt(x: number, y: number): number {
    const { box, pitch, columns, rows } = this;
    const i = clamp(Math.floor((x - box.x[0]) / pitch), 0, columns - 1);
    return i * rows + clamp(Math.floor((y - box.y[0]) / pitch), 0, rows - 1);
  }

  centre(cell: number): [x: number, y: number] {
    const { box, pitch, rows } = this;
    return [box.x[0] + pitch * (Math.floor(cell / rows) + 0.5), box.y[0] + pitch * ((cell % rows) + 0.5)];
  }

  /** The cell so many steps from another, or -1 beyond the grid. */
  beside(cell: number, di: number, dj: number): number {
    const i = Math.floor(cell / this.rows) + di;
    const j = (cell % this.rows) + dj;
    return i < 0 || j < 0 || i >= this.columns || j >= this.rows ? -1 : i * this.rows + j;
  }

  /** Visits the square of cells that reaches so many steps from one, that one included. */
  around(cell: number, reach: number, visit: (other: number) => void): void {
    const { columns, rows } = this;
    const i = Math.floor(cell / rows);
    const j = cell - i * rows;
    const last = Math.min(rows - 1, j + reach);
    for (let a = Math.max(0, i - reach); a <= i + reach && a < columns; a++) {
      for (let b = Math.max(0, j - reach); b <= last; b++) visit(a * rows + b);
    }
  }

  /** For each cell, the nearest that is a source, or -1 if there is none, and the number of king's moves to it. */
  nearest(isSource: (cell: number) => boolean, reach = Infinity): { source: Int32Array; steps: Float32Array } {
    const [source, queue] = [new Int32Array(this.size).fill(-1), new Int32Array(this.size)];
    const steps = new Float32Array(this.size).fill(Infinity);
    let [length, cell] = [0, 0];
    for (; cell < this.size; cell++) {
      if (!isSource(cell)) continue;
      source[cell] = queue[length++] = cell;
      steps[cell] = 0;
    }
    const spread = (other: number): void => {
      if (source[other] < 0) queue[length++] = other;
      else if (steps[other] <= steps[cell] || this.apart(other, source[cell]) >= this.apart(other, source[other]))
        return;
      source[other] = source[cell];
      steps[other] = steps[cell] + 1;
    };
    for (let k = 0; k < length && length < this.size; k++)
      if (steps[(cell = queue[k])] < reach) this.around(cell, 1, spread);
    return { source, steps };
  }

  /** 1 for each cell next to one with another label. */
  borders(labels: Int32Array): Uint8Array {
    const marks = new Uint8Array(this.size);
    for (let cell = 0; cell < this.size; cell++)
      this.around(cell, 1, (other) => labels[other] !== labels[cell] && (marks[cell] = 1));
    return marks;
  }

  /** In cells. */
  apart(a: number, b: number): number {
    const { rows } = this;
    return Math.sqrt((Math.floor(a / rows) - Math.floor(b / rows)) ** 2 + ((a % rows) - (b % rows)) ** 2);
  }

  /** The connected sets of cells that share a label of 0 or more. */
  components(labelOf: (cell: number) => number): number[][] {
    const [seen, found]: [Uint8Array, number[][]] = [new Uint8Array(this.size), []];
    for (let seed = 0; seed < this.size; seed++) {
      const label = labelOf(seed);
      if (seen[seed] || label < 0) continue;
      const cells = [seed];
      seen[seed] = 1;
      const join = (other: number): void => {
        if (seen[other] || labelOf(other) !== label) return;
        seen[other] = 1;
        cells.push(other);
      };
      for (const cell of cells) this.around(cell, 1, join);
      found.push(cells);
    }
    return found;
  }
}

/** The finest grid that the scans fill, so that the lines of a profiler or the gaps of a random scan leave no holes. */
export function gridFor(scans: readonly Scan[], region: Region): Grid {
  const [x, y] = [0, 1].map((axis): Interval => {
    let [low, high] = [Infinity, -Infinity];
    for (const { centroids } of scans) {
      for (let at = axis; at < centroids.points.length; at += 3) {
        low = Math.min(low, centroids.points[at]);
        high = Math.max(high, centroids.points[at]);
      }
    }
    return [low, high];
  });
  const total = scans.reduce((sum, { centroids }) => sum + centroids.length, 0);
  const finest = Math.sqrt(extent(region.x) * extent(region.y)) / MOST_CELLS;
  const filled = (grid: Grid): number => {
    const marks = new Uint8Array(grid.size);
    let count = 0;
    for (const { centroids } of scans) {
      const { points } = centroids;
      for (let at = 0; at < points.length; at += 3) {
        const cell = grid.cellAt(points[at], points[at + 1]);
        count += 1 - marks[cell];
        marks[cell] = 1;
      }
    }
    return count;
  };
  for (let pitch = Math.max(finest, Math.sqrt((extent(x) * extent(y)) / total) / 3); ; pitch *= GROWTH) {
    const [fine, coarse] = [pitch, 2 * pitch].map((side) => new Grid({ x, y }, side));
    if (coarse.size <= 4 || filled(fine) / fine.size >= (FILLED * filled(coarse)) / coarse.size)
      return new Grid({ x: [x[0] - pitch / 2, x[1] + pitch / 2], y: [y[0] - pitch / 2, y[1] + pitch / 2] }, pitch);
  }
}
