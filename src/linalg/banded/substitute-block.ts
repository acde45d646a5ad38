import type { Block } from './block.js';
import type { Triangle } from './factor-band.js';

/** Where the factor, the block and the product of one step lie in the kernels' memory. The factor comes first. */
interface Layout {
  readonly heap: Float64Array;
  readonly block: number;
  readonly product: number;
}

/** U⁻ᵀB, and then U⁻¹ of that if `andBack`. Four rows at a time take off all the finished rows in one matrix product. */
export function substituteBlock(upper: Triangle, given: Block, andBack: boolean): Block {
  const { halfWidth, stride } = upper;
  const { kernels, data, stride: width } = given;
  const [block, product] = [upper.data.length, upper.data.length + data.length];
  const heap = kernels.memory(product + 4 * width);
  heap.set(upper.data);
  heap.set(data, block);
  const [layout, rows] = [{ heap, block, product }, upper.data.length / stride];

  for (let i = 0; i < rows; i += 4) {
    const terms = Math.min(halfWidth, i);
    const [factors, finished] = [(i - terms) * stride + terms, block + (i - terms) * width];
    kernels.multiplyTiles(product, factors, 1, stride - 1, finished, width, terms, width / 4, 0);
    finishForward(layout, i, stride, width);
  }
  for (let i = rows - 4; andBack && i >= 0; i -= 4) {
    const terms = Math.min(halfWidth, rows - i - 4);
    kernels.multiplyTiles(product, i * stride + 4, stride - 1, 1, block + (i + 4) * width, width, terms, width / 4, 0);
    finishBackward(layout, i, stride, width);
  }
  return given.with(heap.subarray(block, product));
}

/** Solves the transposed 4 x 4 triangle on the diagonal at row i. */
function finishForward({ heap, block, product }: Layout, i: number, stride: number, width: number): void {
  const [a, b, c, d] = [i * stride, (i + 1) * stride, (i + 2) * stride, (i + 3) * stride];
  const [overA, overB, overC, overD] = [1 / heap[a], 1 / heap[b], 1 / heap[c], 1 / heap[d]];
  const [ab, ac, ad, bc, bd, cd] = [heap[a + 1], heap[a + 2], heap[a + 3], heap[b + 1], heap[b + 2], heap[c + 1]];
  for (let x = block + i * width, p = product; p < product + width; x++, p++) {
    const x0 = (heap[x] = (heap[x] - heap[p]) * overA);
    const x1 = (heap[x + width] = (heap[x + width] - heap[p + width] - ab * x0) * overB);
    const x2 = (heap[x + 2 * width] = (heap[x + 2 * width] - heap[p + 2 * width] - ac * x0 - bc * x1) * overC);
    heap[x + 3 * width] = (heap[x + 3 * width] - heap[p + 3 * width] - ad * x0 - bd * x1 - cd * x2) * overD;
  }
}

/** Solves that triangle itself. */
function finishBackward({ heap, block, product }: Layout, i: number, stride: number, width: number): void {
  const [a, b, c, d] = [i * stride, (i + 1) * stride, (i + 2) * stride, (i + 3) * stride];
  const [overA, overB, overC, overD] = [1 / heap[a], 1 / heap[b], 1 / heap[c], 1 / heap[d]];
  const [ab, ac, ad, bc, bd, cd] = [heap[a + 1], heap[a + 2], heap[a + 3], heap[b + 1], heap[b + 2], heap[c + 1]];
  for (let x = block + i * width, p = product; p < product + width; x++, p++) {
    const x3 = (heap[x + 3 * width] = (heap[x + 3 * width] - heap[p + 3 * width]) * overD);
    const x2 = (heap[x + 2 * width] = (heap[x + 2 * width] - heap[p + 2 * width] - cd * x3) * overC);
    const x1 = (heap[x + width] = (heap[x + width] - heap[p + width] - bc * x2 - bd * x3) * overB);
    heap[x] = (heap[x] - heap[p] - ab * x1 - ac * x2 - ad * x3) * overA;
  }
}
