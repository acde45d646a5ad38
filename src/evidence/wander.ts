import type { OffsetSurface } from '../filter/offset-surface.js';
import { wanderOf } from './wander-spectrum.js';

/** The chart is cut into at most so many strips, which stand for the scanner's lines, and each of those into cells. */
const [STRIPS, CELLS] = [128, 16];
/** Fewer strips show too little of a spectrum. */
const FEWEST_STRIPS = 40;
/** This share of the strips must hold points, or they are made wider. A column of cells counts if half as many do. */
const FILLED = 0.9;

/** Measures the error that the points of a scanner's line share, for lines that run along u or along v. */
export class Wander {
  /** For each of the two directions, strip and cell: the count and the sum of the residuals. */
  private readonly cells = new Float64Array(2 * STRIPS * CELLS * 2);
  private found?: number;

  /** @param shape The surface that the residuals are from. */
  constructor(private readonly shape: OffsetSurface) {}

  /** One standard deviation, or 0 if none shows. One that each line has for itself stays in the residuals, as misfit. */
  get size(): number {
    return (this.found ??= Math.max(this.along(0), this.along(1)));
  }

  /** @param residual The mean distance from the surface of `count` points. */
  add(u: number, v: number, residual: number, count: number): void {
    this.addTo(0, v, u, residual, count);
    this.addTo(1, u, v, residual, count);
  }

  private addTo(direction: number, across: number, along: number, residual: number, count: number): void {
    const at = 2 * ((direction * STRIPS + binOf(across, STRIPS)) * CELLS + binOf(along, CELLS));
    this.cells[at] += count;
    this.cells[at + 1] += count * residual;
  }

  private along(direction: number, merged = 1): number {
    const { cells, shape } = this;
    const all = Array.from({ length: Math.floor(STRIPS / merged) }, (_, strip) => strip);
    const total = (strip: number, columns: readonly number[], part: 0 | 1): number => {
      let sum = 0;
      for (let fine = strip * merged; fine < (strip + 1) * merged; fine++)
        for (const column of columns) sum += cells[2 * ((direction * STRIPS + fine) * CELLS + column) + part];
      return sum;
    };
    const everyColumn = Array.from({ length: CELLS }, (_, column) => column);
    const held = all.filter((strip) => total(strip, everyColumn, 0) > 0);
    const strips = all.slice(held[0], held[held.length - 1] + 1);
    if (strips.length < FEWEST_STRIPS) return 0;
    if (held.length < FILLED * strips.length) return this.along(direction, merged + 1);
    const columns = everyColumn.filter(
      (column) => strips.filter((strip) => total(strip, [column], 0) > 0).length >= (FILLED / 2) * strips.length,
    );
    if (columns.length < 2) return 0;

    // The surface is read at even steps, since a strip's points lie unevenly on its slope.
    const heightOf = (strip: number, half: readonly number[]): number => {
      const across = ((strip + 0.5) * merged) / STRIPS;
      const ofSurface = half.reduce((sum, column) => {
        const along = (column + 0.5) / CELLS;
        return sum + (direction === 0 ? shape.offsetAt(along, across) : shape.offsetAt(across, along));
      }, 0);
      return ofSurface / half.length + total(strip, half, 1) / (total(strip, half, 0) || 1);
    };
    const halves = [columns.slice(0, columns.length >> 1), columns.slice(columns.length >> 1)];
    return wanderOf(halves.map((half) => strips.map((strip) => heightOf(strip, half))));
  }
}

const binOf = (share: number, bins: number): number => Math.max(0, Math.min(bins - 1, Math.floor(share * bins)));
