import { clamp } from '../linalg/vector.js';
import type { Net } from './net.js';

/** A field has about the square of this many cells. */
const STEPS = 48;
/** A net's cell is spread over places this close, so that no node in it is left out. */
const SAMPLES_PER_UNIT = 64;

/** Nodes along u and v for a lattice of about `steps`² near-square cells. */
export function latticeShape(steps: number, aspect: number): [columns: number, rows: number] {
  const stretch = clamp(Math.sqrt(aspect), 1 / 12, 12);
  return [Math.round(steps * stretch) + 1, Math.round(steps / stretch) + 1];
}

/** A number that varies over the patch, kept on a coarse lattice that is independent of the net. */
export class Field {
  readonly values: Float64Array;
  private readonly columns: number;
  private readonly rows: number;

  /** @param aspect The patch's width over its height. */
  constructor(readonly aspect: number) {
    [this.columns, this.rows] = latticeShape(STEPS, aspect);
    this.values = new Float64Array(this.columns * this.rows);
  }

  static of(aspect: number, valueAt: (u: number, v: number) => number): Field {
    const field = new Field(aspect);
    const { columns, rows } = field;
    return field.map((_, node) => valueAt(Math.floor(node / rows) / (columns - 1), (node % rows) / (rows - 1)));
  }

  /** Spreads an amount for each cell of a net evenly over that cell. */
  static ofCells(aspect: number, { u, v }: Net, amountIn: (cell: number) => number): Field {
    const field = new Field(aspect);
    for (let i = 0, cell = 0; i < u.spans; i++) {
      for (let j = 0; j < v.spans; j++, cell++) {
        const across = Math.ceil(SAMPLES_PER_UNIT * u.width(i));
        const along = Math.ceil(SAMPLES_PER_UNIT * v.width(j));
        const share = amountIn(cell) / (across * along);
        for (let a = 0.5; a < across; a++) {
          for (let b = 0.5; b < along; b++)
            field.add(u.breaks[i] + (u.width(i) * a) / across, v.breaks[j] + (v.width(j) * b) / along, share);
        }
      }
    }
    return field;
  }

  get total(): number {
    return this.values.reduce((sum, value) => sum + value, 0);
  }

  at(u: number, v: number): number {
    const { values, columns, rows } = this;
    const s = clamp(u, 0, 1) * (columns - 1);
    const t = clamp(v, 0, 1) * (rows - 1);
    const i = Math.min(Math.floor(s), columns - 2);
    const j = Math.min(Math.floor(t), rows - 2);
    const node = i * rows + j;
    const near = values[node] + (t - j) * (values[node + 1] - values[node]);
    const far = values[node + rows] + (t - j) * (values[node + rows + 1] - values[node + rows]);
    return near + (s - i) * (far - near);
  }

  /** Adds to the nearest node. */
  add(u: number, v: number, amount: number): void {
    const { columns, rows } = this;
    this.values[Math.round(clamp(u, 0, 1) * (columns - 1)) * rows + Math.round(clamp(v, 0, 1) * (rows - 1))] += amount;
  }

  map(change: (value: number, node: number) => number): Field {
    const changed = new Field(this.aspect);
    for (let node = 0; node < this.values.length; node++) changed.values[node] = change(this.values[node], node);
    return changed;
  }

  /** At each node, the sum of the values around it under a Gaussian of height 1, on the patch scaled to unit area. */
  gathered(sigma: number): Field {
    const { columns, rows, aspect } = this;
    const gathered = new Field(aspect);
    const alongV = blurAndTurn(this.values, columns, rows, sigma * Math.sqrt(aspect) * (rows - 1));
    gathered.values.set(blurAndTurn(alongV, rows, columns, (sigma / Math.sqrt(aspect)) * (columns - 1)));
    return gathered;
  }
}

/** Blurs each of `lines` runs of `length` values by a Gaussian of `sigma` nodes, and returns the transpose. */
function blurAndTurn(values: Float64Array, lines: number, length: number, sigma: number): Float64Array {
  const reach = Math.min(length - 1, Math.floor(3.5 * sigma));
  const weights = new Float64Array(2 * reach + 1).map((_, k) => Math.exp(-0.5 * ((k - reach) / sigma) ** 2));
  const turned = new Float64Array(values.length);
  for (let first = 0; first < lines; first += 4) {
    // Four lines at a time share each weight. Past the last line, that one is done again.
    const [p, q, r, s] = [0, 1, 2, 3].map((k) => Math.min(first + k, lines - 1));
    for (let a = 0; a < length; a++) {
      let sumP = 0;
      let sumQ = 0;
      let sumR = 0;
      let sumS = 0;
      const last = Math.min(length - 1, a + reach);
      for (let b = Math.max(0, a - reach); b <= last; b++) {
        const weight = weights[reach + b - a];
        sumP += weight * values[p * length + b];
        sumQ += weight * values[q * length + b];
        sumR += weight * values[r * length + b];
        sumS += weight * values[s * length + b];
      }
      turned[a * lines + p] = sumP;
      turned[a * lines + q] = sumQ;
      turned[a * lines + r] = sumR;
      turned[a * lines + s] = sumS;
    }
  }
  return turned;
}
