import { inverse, Matrix } from 'ml-matrix';

/** One cubic B-spline by the textbook recursion. */
export function coxDeBoor(knots, i, u, degree = 3) {
  if (degree === 0) {
    const closesTheEnd = u === knots.at(-1) && knots[i] < u && knots[i + 1] === u;
    return (knots[i] <= u && u < knots[i + 1]) || closesTheEnd ? 1 : 0;
  }
  const ramp = (k) => (knots[k + degree] > knots[k] ? (u - knots[k]) / (knots[k + degree] - knots[k]) : 0);
  return ramp(i) * coxDeBoor(knots, i, u, degree - 1) + (1 - ramp(i + 1)) * coxDeBoor(knots, i + 1, u, degree - 1);
}

/** A(u, v) of equation 2, with control point (i, j) in column i * nv + j. */
export function designRow({ knotsU, knotsV }, u, v) {
  const values = (knots, at) => knots.slice(4).map((_, i) => coxDeBoor(knots, i, at));
  const alongV = values(knotsV, v);
  return Matrix.rowVector(values(knotsU, u).flatMap((a) => alongV.map((b) => a * b)));
}

/** A band matrix over a net's state, as a dense one in the order of `designRow`. */
export function denseOf(net, band) {
  const state = (k) => net.index(Math.floor(k / net.v.count), k % net.v.count);
  const dense = new Matrix(net.size, net.size);
  for (let a = 0; a < net.size; a++) for (let b = 0; b < net.size; b++) dense.set(a, b, band.get(state(a), state(b)));
  return dense;
}

/** Equations 4 to 8 of Huang and Qian as they are printed. It shares no code with the banded filter. */
export class DenseFilter {
  constructor(base, covariance) {
    this.base = base;
    this.state = new Matrix(base.controlPoints.flat());
    this.covariance = covariance;
  }

  update({ u, v, point, sigma }) {
    const A = designRow(this.base, u, v);
    const spread = this.covariance.mmul(A.transpose());
    const gain = spread.div(A.mmul(spread).get(0, 0) + sigma ** 2); // 4
    this.state.add(gain.mmul(Matrix.rowVector(point).sub(A.mmul(this.state)))); // 5
    this.covariance = Matrix.eye(A.columns).sub(gain.mmul(A)).mmul(this.covariance); // 6a
    return this;
  }

  updateBatch(measurements) {
    const M = inverse(this.covariance);
    const W = M.mmul(this.state);
    for (const { u, v, point, sigma } of measurements) {
      const A = designRow(this.base, u, v);
      const weighted = A.transpose().div(sigma ** 2);
      M.add(weighted.mmul(A));
      W.add(weighted.mmul(Matrix.rowVector(point)));
    }
    this.covariance = inverse(M); // 8
    this.state = this.covariance.mmul(W); // 7
    return this;
  }

  variance(u, v) {
    const A = designRow(this.base, u, v);
    return A.mmul(this.covariance).mmul(A.transpose()).get(0, 0);
  }
}
