import type { Band } from './band.js';
import type { Kernels } from '../kernels.js';

export class NotPositiveDefinite extends Error {
  override readonly name = 'NotPositiveDefinite';
}

/** An upper triangular band. Entry (i, i + d) is `data[i * stride + d]`, and identity rows fill the last block. */
export interface Triangle {
  readonly size: number;
  readonly halfWidth: number;
  /** Leaves three zeros after each row, so that a tile may reach over the band's edge. */
  readonly stride: number;
  readonly data: Float64Array;
}

/** Rows are worked on four at a time, in a window that holds this many, so that the kernels' memory stays small. */
export const WINDOW_ROWS = 256;

/** U, with UᵀU = A. Each block of four rows takes off all the finished rows above it in one matrix product. */
export function factorBand(matrix: Band, kernels: Kernels): Triangle {
  const { size, halfWidth } = matrix;
  const stride = halfWidth + 4;
  const rows = 4 * Math.ceil(size / 4);
  const tiles = Math.ceil(halfWidth / 4);
  const data = new Float64Array(rows * stride);
  const fresh = halfWidth * stride;
  const product = fresh + WINDOW_ROWS * stride;
  const heap = kernels.memory(product + 16 * tiles).fill(0, 0, fresh);

  for (let start = 0; start < rows; start += WINDOW_ROWS) {
    const count = Math.min(WINDOW_ROWS, rows - start);
    spread(matrix, start, count, heap.subarray(fresh, product).fill(0), stride);
    for (let i = 0; i < count; i += 4) {
      const above = i * stride + halfWidth;
      kernels.multiplyTiles(product, above, 1, stride - 1, above, stride - 1, halfWidth, tiles, 4);
      if (!kernels.finishBlock(fresh + i * stride, halfWidth, product, 4 * tiles)) {
        throw new NotPositiveDefinite(`A pivot near row ${start + i} of ${size} is not above zero.`);
      }
    }
    data.set(heap.subarray(fresh, fresh + count * stride), start * stride);
    heap.copyWithin(0, count * stride, fresh + count * stride);
  }
  return { size, halfWidth, stride, data };
}

function spread(matrix: Band, start: number, count: number, window: Float64Array, stride: number): void {
  const { data, diagonals, size } = matrix;
  for (let i = 0; i < count; i++) {
    if (start + i >= size) window[i * stride] = 1;
    for (let slot = 0; slot < diagonals.length && start + i + diagonals[slot] < size; slot++) {
      window[i * stride + diagonals[slot]] = data[(start + i) * diagonals.length + slot];
    }
  }
}
