import { Band } from './band.js';
import { WINDOW_ROWS, type Triangle } from './factor-band.js';
import type { Kernels } from '../kernels.js';

/**
 * The entries of (UᵀU)⁻¹ on the given diagonals, by Takahashi's recurrence. It runs from the last row to the first, and
 * needs only the square of the inverse just below the current rows, which slides up through a window.
 */
export function selectedInverse(upper: Triangle, diagonals: readonly number[], kernels: Kernels): Band {
  const { size, halfWidth, stride, data } = upper;
  const inverse = new Band(size, diagonals);
  const width = 4 * Math.ceil(halfWidth / 4);
  // Two more than is needed, so that the rows do not all fall on the same cache sets.
  const side = width + WINDOW_ROWS + 2;
  const block = side * side;
  const product = block + 4 * (width + 4);
  const heap = kernels.memory(product + 4 * width).fill(0, 0, block);

  for (let i = data.length / stride - 4, place = WINDOW_ROWS; i >= 0; i -= 4) {
    if (place === 0) {
      for (let k = width - 1; k >= 0; k--) {
        heap.copyWithin((k + WINDOW_ROWS) * side + WINDOW_ROWS, k * side, k * side + width);
      }
      place = WINDOW_ROWS;
    }
    const known = place * (side + 1);
    place -= 4;
    heap.fill(0, block, product);
    for (let r = 0; r < 4; r++) {
      heap.set(data.subarray((i + r) * stride, (i + r) * stride + halfWidth + 1), block + r * (width + 5));
    }
    kernels.multiplyTiles(product, block + 4, width + 4, 1, known, side, width, width / 4, 0);
    for (let r = 3; r >= 0; r--) {
      finishRow(kernels, heap, place * (side + 1), side, r, block + r * (width + 4), product + r * width, width);
      const diagonal = (place + r) * (side + 1);
      for (let slot = 0; slot < diagonals.length && i + r + diagonals[slot] < size; slot++) {
        inverse.data[(i + r) * diagonals.length + slot] = heap[diagonal + diagonals[slot]];
      }
    }
  }
  return inverse;
}

/** Row and column r of the block at `corner`. `factors` is that row of U, from the block's first column. */
function finishRow(
  kernels: Kernels,
  heap: Float64Array,
  corner: number,
  side: number,
  r: number,
  factors: number,
  product: number,
  width: number,
): void {
  const reciprocal = 1 / heap[factors + r];
  const row = corner + r * side;
  for (let s = r + 1; s < 4; s++) kernels.addScaled(product, corner + s * side + 4, heap[factors + s], width);
  for (let j = 4; j < width + 4; j++) heap[row + j] = heap[corner + j * side + r] = -heap[product + j - 4] * reciprocal;
  for (let c = 3; c >= r; c--) {
    const sum = (c === r ? reciprocal : 0) - kernels.dot(factors + r + 1, corner + c * side + r + 1, width + 3 - r);
    heap[row + c] = heap[corner + c * side + r] = sum * reciprocal;
  }
}
