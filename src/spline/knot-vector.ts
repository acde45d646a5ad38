import { InputError } from '../input-error.js';

/** The highest that CAD systems commonly take. */
export const MAX_DEGREE = 25;

const triangle = new Float64Array(3 * (MAX_DEGREE + 2));

/** The B-splines of any degree over one clamped knot vector. A span is the stretch between two distinct knots. */
export class KnotVector {
  readonly knots: readonly number[];
  /** The number of B-splines, and so of control points. */
  readonly count: number;
  readonly spans: number;
  /** The distinct knots. */
  readonly breaks: Float64Array;
  /** For each span, the first of the B-splines that are not zero on it. */
  readonly first: Int32Array;

  /** @param mayJump Lets a knot be repeated so often that the spline breaks there. */
  constructor(
    knots: readonly number[],
    readonly degree: number,
    mayJump = false,
  ) {
    checkKnots(knots, degree, mayJump);
    this.knots = [...knots];
    this.count = knots.length - degree - 1;
    this.breaks = Float64Array.from(new Set(knots));
    this.spans = this.breaks.length - 1;
    this.first = new Int32Array(this.spans);
    for (let k = degree, span = 0; k < this.count; k++) if (knots[k] < knots[k + 1]) this.first[span++] = k - degree;
  }

  /** On [0, 1], with the given interior knots. */
  static clamped(interior: readonly number[], degree: number): KnotVector {
    const ends = (value: number): number[] => Array<number>(degree + 1).fill(value);
    return new KnotVector([...ends(0), ...interior, ...ends(1)], degree, true);
  }

  get start(): number {
    return this.breaks[0];
  }

  get end(): number {
    return this.breaks[this.spans];
  }

  get interior(): number[] {
    return this.knots.slice(this.degree + 1, this.count);
  }

  /** The parameter that lies a share of the way from the start to the end. */
  at(share: number): number {
    return share >= 1 ? this.end : this.start + share * (this.end - this.start);
  }

  shareOf(u: number): number {
    return (u - this.start) / (this.end - this.start);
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

  /** Writes the B-splines that are not zero at u, and returns the index of the first. */
  values(u: number, target: Float64Array): number {
    const first = this.first[this.span(u)];
    target[0] = 1;
    for (let degree = 1; degree <= this.degree; degree++) this.raise(target, 0, degree, first, u);
    return first;
  }

  /** Like `values`, followed by as many first and as many second derivatives. */
  derivatives(u: number, target: Float64Array): number {
    const first = this.first[this.span(u)];
    const size = this.degree + 1;
    triangle.fill(0, 0, 3 * size)[0] = 1;
    for (let degree = 1; degree < size; degree++) {
      // A derivative of one degree is a difference of the splines of the degree below.
      for (let order = Math.min(2, degree); order > 0; order--) {
        triangle.copyWithin(order * size, (order - 1) * size, (order - 1) * size + degree);
        this.raise(triangle, order * size, degree, first);
      }
      this.raise(triangle, 0, degree, first, u);
    }
    target.set(triangle.subarray(0, 3 * size));
    return first;
  }

  /** Control points placed at these abscissae reproduce the function f(u) = u. */
  greville(i: number): number {
    let sum = 0;
    for (let k = 1; k <= this.degree; k++) sum += this.knots[i + k];
    return sum / this.degree;
  }

  /** Those of all the B-splines. */
  grevilles(): Float64Array {
    return new Float64Array(this.count).map((_, i) => this.greville(i));
  }

  /** Every distinct knot, with each span cut into `parts`. */
  subdivide(parts: number): Float64Array {
    return Float64Array.from({ length: this.spans * parts + 1 }, (_, i) => {
      const span = Math.floor(i / parts);
      return span === this.spans ? this.end : this.breaks[span] + (this.width(span) * (i % parts)) / parts;
    });
  }

  /** One step of the Cox-de Boor recurrence, in place. Without u, the step for a derivative. */
  private raise(row: Float64Array, at: number, degree: number, first: number, u?: number): void {
    const { knots } = this;
    const last = first + this.degree;
    let carried = 0;
    for (let k = 0; k < degree; k++) {
      const left = knots[last - degree + 1 + k];
      const right = knots[last + 1 + k];
      const share = row[at + k] / (right - left);
      row[at + k] = carried + share * (u === undefined ? -degree : right - u);
      carried = share * (u === undefined ? degree : u - left);
    }
    row[at + degree] = carried;
  }
}

function checkKnots(knots: readonly number[], degree: number, mayJump: boolean): void {
  if (!(Number.isInteger(degree) && degree >= 1 && degree <= MAX_DEGREE)) {
    throw new InputError(`A degree must be from 1 to ${MAX_DEGREE}, not ${degree}.`);
  }
  const last = knots.length - 1;
  if (knots.length < 2 * degree + 2) {
    throw new InputError(`A spline of degree ${degree} needs at least ${2 * degree + 2} knots, not ${knots.length}.`);
  }
  knots.forEach((knot, i) => {
    if (!Number.isFinite(knot) || knot < knots[i - 1]) {
      throw new InputError(`Knots must be finite and must not fall, but knot ${i} is ${knot}.`);
    }
    if (knot === knots[i + degree + 1] || (!mayJump && i > 0 && i + degree < last && knot === knots[i + degree])) {
      throw new InputError(`The knot ${knot} is repeated so often that the spline would break there.`);
    }
  });
  if (knots[0] !== knots[degree] || knots[last] !== knots[last - degree]) {
    throw new InputError(`Knots must be clamped: the first ${degree + 1} equal, and the last ${degree + 1}.`);
  }
}
