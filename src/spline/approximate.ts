import { BandedLeastSquares } from '../linalg/banded/banded-least-squares.js';
import { Curve } from './curve.js';
import { KnotVector } from './knot-vector.js';

type Point = readonly number[];

/** A path from t = 0 to 1 for a cubic spline to follow. */
export interface Course {
  readonly at: (t: number) => Point;
  /** Whether the spline's point at t is near enough to the path's. */
  readonly isNear: (point: Point, wanted: Point) => boolean;
  /** The interior knots to begin with. */
  readonly knots?: readonly number[];
  /** Where the path has kinks, which even samples could step over. */
  readonly kinks?: readonly number[];
  /** The derivative at both ends, for a closed path. */
  readonly slope?: Point;
  /** Moves a control point to where the spline may go. */
  readonly confine?: (point: Point) => Point;
}

const DEGREE = 3;
const SAMPLES_PER_SPAN = 10;
const MAX_HALVINGS = 20;
/** The weight of a row that pins a control point, against 1 for a sample. */
const PINNED = 1e5;

/** The least-squares cubic through the path's ends, whose spans are halved until it is near enough everywhere. */
export function approximate(course: Course): Curve {
  let knots = course.knots ?? [];
  for (let round = 0; ; round++) {
    const basis = KnotVector.clamped(knots, DEGREE);
    const ts = Float64Array.from([...basis.subdivide(SAMPLES_PER_SPAN), ...(course.kinks ?? [])]).sort();
    const wanted = Array.from(ts, (t) => course.at(t));
    const curve = fitted(basis, ts, wanted, course);
    const astray = new Set<number>();
    ts.forEach((t, k) => course.isNear(curve.point(t), wanted[k]) || astray.add(basis.span(t)));
    if (astray.size === 0 || round === MAX_HALVINGS) return curve;
    knots = [...knots, ...[...astray].map((span) => basis.middle(span))].sort((a, b) => a - b);
  }
}

function fitted(basis: KnotVector, ts: Float64Array, wanted: readonly Point[], { slope, confine }: Course): Curve {
  const [from, to, last] = [wanted[0], wanted[wanted.length - 1], basis.count - 1];
  const pins = new Map([
    [0, from],
    [last, to],
  ]);
  if (slope) {
    const beyond = (end: Point, step: number): Point => end.map((value, axis) => value + (step * slope[axis]) / DEGREE);
    pins.set(1, beyond(from, basis.width(0))).set(last - 1, beyond(to, -basis.width(basis.spans - 1)));
  }
  const values = new Float64Array(DEGREE + 1);
  const rows = [
    ...wanted.map((point, k) => ({ first: basis.values(ts[k], values), entries: [...values], point, weight: 1 })),
    ...[...pins].map(([control, point]) => {
      const first = Math.min(control, last - DEGREE);
      return { first, entries: [0, 1, 2, 3].map((k) => (first + k === control ? PINNED : 0)), point, weight: PINNED };
    }),
  ].sort((a, b) => a.first - b.first);
  const system = new BandedLeastSquares(
    basis.count,
    DEGREE + 1,
    Int32Array.from(rows, ({ first }) => first),
    Float64Array.from(rows.flatMap(({ entries }) => entries)),
  );
  const offsets = from.map((origin, axis) =>
    system.solve(Float64Array.from(rows, ({ point, weight }) => weight * (point[axis] - origin))),
  );
  const controls = Array.from(
    { length: basis.count },
    (_, k) => pins.get(k) ?? from.map((origin, axis) => origin + offsets[axis][k]),
  );
  return new Curve(basis, confine ? controls.map(confine) : controls);
}
