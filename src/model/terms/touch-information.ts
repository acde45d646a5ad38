import { Matrix } from 'ml-matrix';
import type { TouchEvidence } from '../../evidence/touch-evidence.js';
import { innerProduct } from '../../linalg/vector.js';
import type { Posterior } from '../posterior.js';

/** The normal equations of some unknowns: their inverse covariance, and that times their estimate. */
export interface Information {
  readonly matrix: Matrix;
  readonly pull: readonly number[];
}

/**
 * What a face's touches say about unknowns that add to their offsets, with its surface left free. It is the Schur
 * complement of a `Term`, handed out so that it can be summed over faces.
 * @param rowOf How much each unknown adds to a touch.
 * @param noiseOf The standard deviation that a touch entered the filter with.
 */
export function touchInformation(
  touches: readonly TouchEvidence[],
  posterior: Posterior,
  rowOf: (order: number) => readonly number[],
  noiseOf: (touch: TouchEvidence) => number,
): Information {
  const { net } = posterior.shape;
  const rows = touches.map(({ order }) => rowOf(order));
  const couplings = rows[0].map(() => new Float64Array(net.size));
  const [matrix, pull] = [new Matrix(couplings.length, couplings.length), couplings.map(() => 0)];
  let [squares, freedom] = [0, 0];
  touches.forEach((touch, n) => {
    const [weight, residual] = [noiseOf(touch) ** -2, posterior.residualOf(touch)];
    const { support, weights } = net.weightsAt(touch.u, touch.v);
    rows[n].forEach((entry, i) => {
      support.forEach((k, at) => (couplings[i][k] += weight * entry * weights[at]));
      pull[i] += weight * entry * residual;
      rows[n].forEach((other, j) => matrix.set(i, j, matrix.get(i, j) + weight * entry * other));
    });
    squares += weight * residual ** 2;
    freedom += Math.max(0, 1 - weight * posterior.varianceOf(touch));
  });
  posterior.covarianceTimes(couplings).forEach((response, i) => {
    couplings.forEach((other, j) => matrix.set(i, j, matrix.get(i, j) - innerProduct(other, response)));
  });
  // A face that fits its touches worse than their noise explains is believed that much less.
  const trust = Math.min(1, freedom / squares) || 0;
  return { matrix: matrix.mul(trust), pull: pull.map((entry) => trust * entry) };
}
