import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { median } from '../../linalg/averages.js';
import { along, cross, dot, norm, scale, subtract, unit, type Vec3 } from '../../linalg/vector.js';

/** A place on a spine, with a right-handed frame whose last axis runs along it. */
export interface Station {
  readonly centre: Vec3;
  readonly axes: readonly [Vec3, Vec3, Vec3];
}

/** A point's place along a spine, and where it lies in the plane square to it there. */
export type AboutSpine = readonly [along: number, a: number, b: number];

const SLICES = 14;
/** Slices are taken from this middle share of the length, since an end may be closed or cut askew. */
const MIDDLE = 0.84;
const FEWEST_IN_SLICE = 8;
/** A spine bends if a curve lies this share of the radius from the best line. */
const BENT_FROM = 0.15;
const [PASSES, NEWTON_STEPS, TRIMS] = [4, 5, 3];

/** The line through the middle of a round part: a polynomial curve, in a parameter that is about a length. */
export class Spine {
  /**
   * @param terms The coefficients of t⁰, t¹ and so on, with t in lengths.
   * @param across A direction that it never runs in.
   */
  private constructor(
    private readonly terms: readonly Vec3[],
    private readonly across: Vec3,
  ) {}

  static straight(through: Vec3, direction: Vec3): Spine {
    const [x, y, z] = direction.map(Math.abs);
    return new Spine([through, unit(direction)], x <= y && x <= z ? [1, 0, 0] : y <= z ? [0, 1, 0] : [0, 0, 1]);
  }

  get isStraight(): boolean {
    return this.terms.length === 2;
  }

  at(t: number): Station {
    const tangent = unit(this.derivative(t, 1));
    const first = unit(along(this.across, tangent, -dot(this.across, tangent)));
    return { centre: this.derivative(t, 0), axes: [first, cross(tangent, first), tangent] };
  }

  locate(point: Vec3): AboutSpine {
    let t = 0;
    for (let step = 0; step < (this.isStraight ? 1 : NEWTON_STEPS); step++) {
      const speed = this.derivative(t, 1);
      t += dot(subtract(point, this.derivative(t, 0)), speed) / dot(speed, speed);
    }
    const { centre, axes } = this.at(t);
    return [t, dot(subtract(point, centre), axes[0]), dot(subtract(point, centre), axes[1])];
  }

  /**
   * Moved to the middles of slices through the points. Undefined if they are not round about it at all.
   * @param freedom Whether it may only shift, or also turn and bend.
   */
  centredIn(points: readonly Vec3[], freedom: 'shift' | 'bend'): Spine | undefined {
    const pass = (spine: Spine | undefined): Spine | undefined => spine?.recentred(points, freedom);
    return Array.from({ length: PASSES }).reduce<Spine | undefined>(pass, this);
  }

  private recentred(points: readonly Vec3[], freedom: 'shift' | 'bend'): Spine | undefined {
    const circles = sliced(points.map((point) => this.locate(point))).flatMap((slice) => {
      const circle = circleThrough(slice);
      if (!circle) return [];
      const { centre, axes } = this.at(circle.t);
      return [{ ...circle, centre: along(along(centre, axes[0], circle.a), axes[1], circle.b) }];
    });
    if (circles.length < SLICES / 2) return undefined;
    const centres = circles.map(({ centre }) => centre);
    if (freedom === 'shift') return new Spine([meanOf(centres), this.terms[1]], this.across);

    const lengths = centres.map((centre, k) => norm(subtract(centre, centres[Math.max(0, k - 1)])));
    const ts = lengths.map((_, k) => lengths.slice(0, k + 1).reduce((sum, length) => sum + length));
    const middle = ts[ts.length - 1] / 2;
    const fitted = (degree: number): Vec3[] => {
      const powers = ts.map((t) => Array.from({ length: degree + 1 }, (_, power) => (t / middle - 1) ** power));
      const rows = solve(new Matrix(powers), new Matrix(centres.map((centre) => [...centre])), true).to2DArray();
      return rows.map(([x, y, z], power) => scale([x, y, z], middle ** -power));
    };
    const [line, curve] = [Spine.straight(...(fitted(1) as [Vec3, Vec3])), fitted(3)];
    const bent = new Spine(curve, line.across);
    const departure = Math.max(...ts.map((t) => Math.hypot(...line.locate(bent.at(t - middle).centre).slice(1))));
    const radius = median(circles.map((circle) => circle.radius));
    if (departure < BENT_FROM * radius) return line;
    // It hardly ever runs square to the plane that it bends in.
    const square = cross(curve[1], norm(curve[2]) > middle * norm(curve[3]) ? curve[2] : curve[3]);
    return new Spine(curve, norm(square) > 0 ? unit(square) : line.across);
  }

  private derivative(t: number, order: 0 | 1): Vec3 {
    return this.terms.reduce<Vec3>(
      (sum, term, power) => (power < order ? sum : along(sum, term, (order ? power : 1) * t ** (power - order))),
      [0, 0, 0],
    );
  }
}

const meanOf = (points: readonly Vec3[]): Vec3 =>
  points.reduce((sum, point) => along(sum, point, 1 / points.length), [0, 0, 0]);

/** Straight spines through the centroid: along one direction if that is given, or else along each principal axis. */
export function firstSpines(points: readonly Vec3[], direction?: Vec3): Spine[] {
  const centroid = meanOf(points);
  if (direction) return [Spine.straight(centroid, direction)];
  const centred = new Matrix(points.map((point) => [...subtract(point, centroid)]));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(centred.transpose().mmul(centred), {
    assumeSymmetric: true,
  });
  return [2, 1, 0].map((k) => Spine.straight(centroid, eigenvectorMatrix.getColumn(k) as unknown as Vec3));
}

/** The values below which these shares lie. */
export function quantiles(values: readonly number[], ...shares: number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))]);
}

/** The points of the middle of the part, in even slices along the spine. */
export function sliced(located: readonly AboutSpine[]): AboutSpine[][] {
  const [low, high] = quantiles(
    located.map(([t]) => t),
    0.005,
    0.995,
  );
  const slices = Array.from({ length: SLICES }, (): AboutSpine[] => []);
  for (const point of located) {
    const share = ((point[0] - low) / (high - low) - 0.5) / MIDDLE + 0.5;
    if (share >= 0 && share < 1) slices[Math.floor(share * SLICES)].push(point);
  }
  return slices;
}

type Circle = Record<'t' | 'a' | 'b' | 'radius', number>;

/** Kåsa's circle, without the points that lie far from it. It finds the middle of an arc too, where a mean does not. */
function circleThrough(slice: readonly AboutSpine[]): Circle | undefined {
  if (slice.length < FEWEST_IN_SLICE) return undefined;
  const [t] = meanOf(slice);
  // The last two columns let the radius change along the slice, which would otherwise pull the middle of an arc aside.
  const design = new Matrix(slice.map(([at, a, b]) => [2 * a, 2 * b, 1, at - t, (at - t) ** 2]));
  const squares = Matrix.columnVector(slice.map(([, a, b]) => a * a + b * b));
  let [kept, solution] = [slice.map(() => 1), new Matrix(design.columns, 1)];
  for (let round = 0; round < TRIMS; round++) {
    const weighted = design.clone().mulColumnVector(kept).transpose();
    solution = solve(weighted.mmul(design), weighted.mmul(squares), true);
    const off = design.mmul(solution).sub(squares).abs().to1DArray();
    const [usual] = quantiles(off, 0.75);
    kept = off.map((one) => Number(one <= 3 * usual));
  }
  const [a, b, rest] = solution.to1DArray();
  const radius = Math.sqrt(rest + a * a + b * b);
  const apart = slice.map((point) => Math.hypot(point[1] - slice[0][1], point[2] - slice[0][2]));
  // A flat sheet lies on a circle that is far larger than itself.
  return radius < 2 * quantiles(apart, 0.98)[0] ? { t, a, b, radius } : undefined;
}
