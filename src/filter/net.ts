import { InputError } from '../input-error.js';
import { Band } from '../linalg/banded/band.js';
import { clamp } from '../linalg/vector.js';
import { Basis, DEGREE } from '../spline/basis.js';

/** Control points along u and along v. */
export type NetSize = readonly [number, number];

const MIN_SIDE = DEGREE + 1;
const MAX_SIDE = 256;

/** The control net as the filter's state vector, numbered along its shorter side first to keep the band narrow. */
export class Net {
  readonly size: number;
  readonly cells: number;
  readonly strideU: number;
  readonly strideV: number;
  /** The entries of a cell's block that lie in a matrix's upper half, and their offsets from that of the cell's corner. */
  readonly blockEntries: Int32Array;
  private readonly blockOffsets: Int32Array;
  private readonly diagonals: readonly number[];

  constructor(
    readonly u: Basis,
    readonly v: Basis,
  ) {
    this.size = u.count * v.count;
    this.cells = u.spans * v.spans;
    [this.strideU, this.strideV] = v.count <= u.count ? [v.count, 1] : [1, u.count];
    const row = (k: number): number => this.index(k >> 6, (k >> 2) & 3);
    const column = (k: number): number => this.index((k >> 4) & 3, k & 3);
    this.blockEntries = Int32Array.from({ length: 256 }, (_, k) => k).filter((k) => row(k) <= column(k));
    this.diagonals = [...new Set(this.blockEntries.map((k) => column(k) - row(k)).sort())];
    const layout = new Band(0, this.diagonals);
    this.blockOffsets = this.blockEntries.map((k) => layout.offset(row(k), column(k)));
  }

  static uniform(size: NetSize): Net {
    checkNetSize(size);
    return new Net(Basis.uniform(size[0]), Basis.uniform(size[1]));
  }

  index(i: number, j: number): number {
    return i * this.strideU + j * this.strideV;
  }

  /** A state vector from each control point's place in the parameters. */
  state(valueAt: (u: number, v: number) => number): Float64Array {
    const state = new Float64Array(this.size);
    for (let i = 0; i < this.u.count; i++) {
      for (let j = 0; j < this.v.count; j++) state[this.index(i, j)] = valueAt(this.u.greville(i), this.v.greville(j));
    }
    return state;
  }

  /** The 16 control points that the surface at (u, v) depends on, and how much. */
  weightsAt(u: number, v: number): { support: number[]; weights: number[] } {
    const [alongU, alongV] = [new Float64Array(4), new Float64Array(4)];
    const corner = this.index(this.u.values(u, alongU), this.v.values(v, alongV));
    const [support, weights]: number[][] = [[], []];
    for (let k = 0; k < 16; k++) {
      support.push(corner + this.index(k >> 2, k & 3));
      weights.push(alongU[k >> 2] * alongV[k & 3]);
    }
    return { support, weights };
  }

  /** A(u, v) of equation 2. */
  rowAt(u: number, v: number): Float64Array {
    const { support, weights } = this.weightsAt(u, v);
    const row = new Float64Array(this.size);
    support.forEach((k, n) => (row[k] = weights[n]));
    return row;
  }

  /** Makes a function that evaluates a state vector at every pair of `us` and `vs`, row by row. */
  sampler(us: Float64Array, vs: Float64Array): (state: Float64Array) => Float64Array {
    const { strideU, strideV } = this;
    const [a, b] = [new Float64Array(4 * us.length), new Float64Array(4 * vs.length)];
    const firstU = Int32Array.from(us, (u, k) => this.u.values(u, a.subarray(4 * k)));
    const firstV = Int32Array.from(vs, (v, k) => this.v.values(v, b.subarray(4 * k)));
    const curve = new Float64Array(this.v.count);
    return (state) => {
      const values = new Float64Array(us.length * vs.length);
      for (let i = 0, p = 0, node = 0; i < us.length; i++, p += 4) {
        for (let j = 0, at = firstU[i] * strideU; j < curve.length; j++, at += strideV) {
          curve[j] =
            a[p] * state[at] +
            a[p + 1] * state[at + strideU] +
            a[p + 2] * state[at + 2 * strideU] +
            a[p + 3] * state[at + 3 * strideU];
        }
        for (let j = 0, q = 0; j < vs.length; j++, q += 4) {
          const at = firstV[j];
          values[node++] =
            b[q] * curve[at] + b[q + 1] * curve[at + 1] + b[q + 2] * curve[at + 2] + b[q + 3] * curve[at + 3];
        }
      }
      return values;
    };
  }

  emptyMatrix(): Band {
    return new Band(this.size, this.diagonals);
  }

  /** Adds a cell's symmetric 16 x 16 block. Its entry for control points (a, b) and (c, d) is at 64a + 16c + 4b + d. */
  addBlock(matrix: Band, spanU: number, spanV: number, block: Float64Array): void {
    const { blockEntries, blockOffsets } = this;
    const { data, stride } = matrix;
    const corner = stride * this.index(this.u.first[spanU], this.v.first[spanV]);
    for (let k = 0; k < blockEntries.length; k++) data[corner + blockOffsets[k]] += block[blockEntries[k]];
  }
}

function checkNetSize(size: NetSize): void {
  if (!size.every((side) => Number.isInteger(side) && side >= MIN_SIDE && side <= MAX_SIDE)) {
    throw new InputError(
      `A net has ${MIN_SIDE} to ${MAX_SIDE} control points a side, so ${size.join('x')} is not one.`,
    );
  }
}

/** Reads a size such as `40x30`. */
export function parseNetSize(text: string): NetSize {
  const match = /^\s*(\d+)\s*[x×]\s*(\d+)\s*$/i.exec(text);
  if (!match) throw new InputError(`A net is written like 40x30, not "${text}".`);
  const size = [Number(match[1]), Number(match[2])] as const;
  checkNetSize(size);
  return size;
}

/** About `spans`² cells on a rectangle, as nearly square as they can be. */
export function netSizeFor(spans: number, width: number, height: number): NetSize {
  const stretch = clamp(Math.sqrt(width / height), 1 / spans, spans);
  const side = (count: number): number => clamp(Math.round(count) + DEGREE, MIN_SIDE, MAX_SIDE);
  return [side(spans * stretch), side(spans / stretch)];
}
