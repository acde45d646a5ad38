import { InputError } from '../input-error.js';

export const DEGREE = 3;

/**
 * The cubic B-splines over one clamped knot vector.
 *
 * Between two distinct knots (a span) four of them are non-zero. Each is kept as a polynomial in the span's local
 * coordinate t, which runs from -1/2 to 1/2. Beyond either end of the knots, the end span's polynomials carry on.
 */
export class Basis {
  readonly knots: readonly number[];
  /** The number of B-splines, and so of control points. */
  readonly count: number;
  readonly spans: number;
  /** The distinct knots. */
  readonly breaks: Float64Array;
  /** For each span, the first of its four B-splines. */
  readonly first: Int32Array;
  /** `polynomials[16 * span + 4 * k + p]` multiplies t^p in the span's k-th B-spline. */
  readonly polynomials: Float64Array;

  constructor(knots: readonly number[]) {
    checkKnots(knots);
    this.knots = [...knots];
    this.count = knots.length - DEGREE - 1;
    this.breaks = Float64Array.from(new Set(knots));
    this.spans = this.breaks.length - 1;
    this.first = new Int32Array(this.spans);
    this.polynomials = new Float64Array(16 * this.spans);
    for (let span = 0; span < this.spans; span++) {
      const last = knots.lastIndexOf(this.breaks[span]);
      this.first[span] = last - DEGREE;
      this.polynomials.set(spanPolynomials(knots, last).flat(), 16 * span);
    }
  }

  /** `count` B-splines with evenly spaced knots on [0, 1]. */
  static uniform(count: number): Basis {
    const spans = count - DEGREE;
    return new Basis(Array.from({ length: count + 4 }, (_, i) => Math.min(1, Math.max(0, (i - DEGREE) / spans))));
  }

  get start(): number {
    return this.breaks[0];
  }

  get end(): number {
    return this.breaks[this.spans];
  }

  span(u: number): number {
    const { breaks, spans } = this;
    const guess = Math.floor(((u - breaks[0]) / (breaks[spans] - breaks[0])) * spans);
    let span = guess > 0 ? Math.min(guess, spans - 1) : 0;
    while (span > 0 && u < breaks[span]) span--;
    while (span < spans - 1 && u >= breaks[span + 1]) span++;
    return span;
  }

  width(span: number): number {
    return this.breaks[span + 1] - this.breaks[span];
  }

  middle(span: number): number {
    return this.breaks[span] + this.width(span) / 2;
  }

  local(span: number, u: number): number {
    return (u - this.breaks[span]) / this.width(span) - 0.5;
  }

  /** Writes the four non-zero B-splines at u and returns the index of the first. */
  values(u: number, target: Float64Array): number {
    const span = this.span(u);
    const t = this.local(span, u);
    const c = this.polynomials;
    for (let k = 0, at = 16 * span; k < 4; k++, at += 4) {
      target[k] = c[at] + t * (c[at + 1] + t * (c[at + 2] + t * c[at + 3]));
    }
    return this.first[span];
  }

  /** Like `values`, followed by the four first and the four second derivatives. */
  derivatives(u: number, target: Float64Array): number {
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

  /** Control points placed at these abscissae reproduce the function f(u) = u. */
  greville(i: number): number {
    return (this.knots[i + 1] + this.knots[i + 2] + this.knots[i + 3]) / DEGREE;
  }

  /** Every distinct knot, with each span cut into `parts`. */
  subdivide(parts: number): Float64Array {
    return Float64Array.from({ length: this.spans * parts + 1 }, (_, i) => {
      const span = Math.floor(i / parts);
      return span === this.spans ? this.end : this.breaks[span] + (this.width(span) * (i % parts)) / parts;
    });
  }
}

function checkKnots(knots: readonly number[]): void {
  const last = knots.length - 1;
  if (knots.length < 8) throw new InputError(`A cubic spline needs at least 8 knots, not ${knots.length}.`);
  knots.forEach((knot, i) => {
    if (!Number.isFinite(knot) || knot < knots[i - 1]) {
      throw new InputError(`Knots must be finite and must not fall, but knot ${i} is ${knot}.`);
    }
    if (i > 0 && i + DEGREE < last && knot === knots[i + DEGREE]) {
      throw new InputError(`The knot ${knot} is repeated so often that the spline would break there.`);
    }
  });
  if (knots[0] !== knots[DEGREE] || knots[last] !== knots[last - DEGREE]) {
    throw new InputError('Knots must be clamped: the first four equal, and the last four.');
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
