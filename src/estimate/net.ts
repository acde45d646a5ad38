import { InputError } from '../input-error.js';
import { Band } from '../linalg/band.js';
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
