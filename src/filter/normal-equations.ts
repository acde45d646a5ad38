import type { Band } from '../linalg/banded/band.js';
import { addScaled } from '../linalg/vector.js';
import type { Net } from './net.js';

/**
 * All that a set of parameterized points says about a net: the sums in equations 7 and 8 of Huang and Qian.
 * Points enter as offsets from a base surface, which keeps the sums small however far the part is from the origin.
 */
export class NormalEquations {
  /** Σ w aᵀa, shared by x, y and z because the noise is isotropic. */
  readonly matrix: Band;
  /** Σ w aᵀ offset, for x, y and z. */
  readonly vectors: readonly Float64Array[];
  /** Σ w offset², along the chart's normal. */
  offsetSquares = 0;
  count = 0;

  constructor(readonly net: Net) {
    this.matrix = net.emptyMatrix();
    this.vectors = [0, 1, 2].map(() => new Float64Array(net.size));
  }

  /** The last of `vectors`, which is along the chart's normal. */
  get offsetVector(): Float64Array {
    return this.vectors[2];
  }

  /** Takes in other points, with their weights multiplied by `weight`. */
  add(other: NormalEquations, weight: number): this {
    this.matrix.addScaled(other.matrix, weight);
    this.vectors.forEach((vector, axis) => addScaled(vector, other.vectors[axis], weight));
    this.offsetSquares += weight * other.offsetSquares;
    this.count += other.count;
    return this;
  }
}
