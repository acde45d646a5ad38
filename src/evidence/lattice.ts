import type { Chart, Place } from '../filter/chart.js';
import { latticeShape } from '../filter/field.js';
import { clamp } from '../linalg/vector.js';

/** The lattice has about the square of this many cells. */
const STEPS = 96;

/** About how far apart the nodes lie on a chart. */
export const latticeStep = ({ width, height }: Pick<Chart, 'width' | 'height'>): number =>
  Math.sqrt(width * height) / STEPS;

/** Evenly spaced nodes over a chart, numbered along v first. Gaps, holes and scope are resolved to these. */
export class Lattice {
  readonly columns: number;
  readonly rows: number;

  constructor(aspect: number) {
    [this.columns, this.rows] = latticeShape(STEPS, aspect);
  }

  /** The nearest one. */
  node(u: number, v: number): number {
    return Math.round(clamp(u, 0, 1) * (this.columns - 1)) * this.rows + Math.round(clamp(v, 0, 1) * (this.rows - 1));
  }

  place(node: number): Place {
    return { u: Math.floor(node / this.rows) / (this.columns - 1), v: (node % this.rows) / (this.rows - 1) };
  }

  neighbours(node: number): number[] {
    const { rows, columns } = this;
    return [node - rows, node + rows, node % rows > 0 ? node - 1 : -1, (node + 1) % rows > 0 ? node + 1 : -1].filter(
      (other) => other >= 0 && other < columns * rows,
    );
  }
}
