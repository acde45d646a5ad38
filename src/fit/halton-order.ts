import { haltonSquare } from '../linalg/halton.js';

const POINTS_PER_BUCKET = 2;
const MAX_SIDE = 1024;

/**
 * Orders a stored cloud as if it had been measured along the Halton sequence, so that every first part of it covers the
 * whole patch. Each Halton point takes an unused point from the small bucket it falls in. One on the boundary takes the
 * first that it meets going inwards.
 *
 * @param parameters u and v of each point, in the unit square.
 */
export function haltonOrder(parameters: Float64Array, boundaryShare: number): Uint32Array {
  const count = parameters.length / 2;
  const side = Math.min(MAX_SIDE, Math.ceil(Math.sqrt(count / POINTS_PER_BUCKET)));
  const slot = (share: number): number => Math.max(0, Math.min(side - 1, Math.floor(share * side)));

  const top = new Int32Array(side * side).fill(-1);
  const below = new Int32Array(count);
  for (let point = 0; point < count; point++) {
    const bucket = slot(parameters[2 * point]) * side + slot(parameters[2 * point + 1]);
    below[point] = top[bucket];
    top[bucket] = point;
  }

  const order = new Uint32Array(count);
  let taken = 0;
  const take = (bucket: number): boolean => {
    if (top[bucket] < 0) return false;
    order[taken++] = top[bucket];
    top[bucket] = below[top[bucket]];
    return true;
  };

  const inwards = [1, -side, -1, side];
  const emptied = new Int32Array(4 * side);
  const sequence = haltonSquare(boundaryShare);
  for (let draws = 0; draws < count; draws++) {
    const { u, v, side: edge } = sequence.next().value;
    const bucket = slot(u) * side + slot(v);
    if (edge === undefined) {
      take(bucket);
    } else {
      const lane = edge * side + slot(edge % 2 === 0 ? u : v);
      while (emptied[lane] < side && !take(bucket + emptied[lane] * inwards[edge])) emptied[lane]++;
    }
  }

  // By now the sequence mostly finds empty buckets. What is left is dealt out one point a bucket, round after round.
  let remaining = [...top.keys()].filter((bucket) => top[bucket] >= 0);
  remaining.sort((a, b) => Math.imul(a, 0x9e3779b1) - Math.imul(b, 0x9e3779b1));
  while (remaining.length > 0) remaining = remaining.filter(take);
  return order;
}
