import { TABLE_HEAD, TABLE_RECORD } from '../linalg/plain-point-kernels.js';
import type { Basis } from './basis.js';

export const tableSize = ({ spans }: Basis): number => TABLE_HEAD + TABLE_RECORD * spans;

/** Lays a basis out in the kernels' memory. */
export function writeTable(basis: Basis, heap: Float64Array, at: number): void {
  const { spans, start, end, breaks, first, polynomials } = basis;
  heap.set([spans, start, spans / (end - start), end], at);
  for (let span = 0, to = at + TABLE_HEAD; span < spans; span++, to += TABLE_RECORD) {
    heap.set([breaks[span], 1 / basis.width(span), first[span], span], to);
    heap.set(polynomials.subarray(16 * span, 16 * span + 16), to + 4);
  }
}
