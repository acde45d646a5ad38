import { KnotVector } from './knot-vector.js';

export const DEGREE = 3;

/**
 * The cubic B-splines over one clamped knot vector.
 *
 * Between two distinct knots (a span) four of them are non-zero. Each is kept as a polynomial in the span's local
 * coordinate t, which runs from -1/2 to 1/2. Beyond either end of the knots, the end span's polynomials carry on.
 */
export class Basis extends KnotVector {
  /** `polynomials[16 * span + 4 * k + p]` multiplies t^p in the span's k-th B-spline. */
  readonly polynomials: Float64Array;

  constructor(knots: readonly number[]) {
    super(knots, DEGREE);
    this.polynomials = new Float64Array(16 * this.spans);
    this.first.forEach((first, span) => this.polynomials.set(spanPolynomials(knots, first + DEGREE).flat(), 16 * span));
  }

  /** `count` B-splines with evenly spaced knots on [0, 1]. */
  static uniform(count: number): Basis {
    const spans = count - DEGREE;
    return new Basis(Array.from({ length: count + 4 }, (_, i) => Math.min(1, Math.max(0, (i - DEGREE) / spans))));
  }

  local(span: number, u: number): number {
    return (u - this.breaks[span]) / this.width(span) - 0.5;
  }

  override values(u: number, target: Float64Array): number {
    const span = this.span(u);
    const t = this.local(span, u);
    const c = this.polynomials;
    for (let k = 0, at = 16 * span; k < 4; k++, at += 4) {
      target[k] = c[at] + t * (c[at + 1] + t * (c[at + 2] + t * c[at + 3]));
    }
    return this.first[span];
  }

  override derivatives(u: number, target: Float64Array): number {
    const span = this.span(u);
    const rate = 1 / this.width(span);
    const t = (u - this.breaks[span]) * rate - 0.5;
    const c = this.polynomials;
    for (let k = 0, at = 16 * span; k < 4; k++, at += 4) {
      target[k] = c[at] + t * (c[at + 1] + t * (c[at + 2] + t * c[at + 3]));
      target[4 + k] = (c[at + 1] + t * (2 * c[at + 2] + 3 * t * c[at + 3])) * rate;
      target[8 + k] = (2 * c[at + 2] + 6 * t * c[at + 3]) * rate * rate;
    }
    return this.first[span];
  }
}

/** The Cox-de Boor recurrence, carried out on polynomials in t for the span that starts at `knots[last]`. */
function spanPolynomials(knots: readonly number[], last: number): number[][] {
  const width = knots[last + 1] - knots[last];
  const centre = knots[last] + width / 2;
  let splines = [[1, 0, 0, 0]];
  for (let degree = 1; degree <= DEGREE; degree++) {
    const raised = Array.from({ length: degree + 1 }, () => [0, 0, 0, 0]);
    splines.forEach((spline, k) => {
      const left = knots[last - degree + 1 + k];
      const right = knots[last + 1 + k];
      for (let p = 0; p < degree; p++) {
        const share = spline[p] / (right - left);
        raised[k][p] += share * (right - centre);
        raised[k][p + 1] -= share * width;
        raised[k + 1][p] += share * (centre - left);
        raised[k + 1][p + 1] += share * width;
      }
    });
    splines = raised;
  }
  return splines;
}
