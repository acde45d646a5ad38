import { apart, between, distanceToSide, moved, towards, type Point } from '../plane-geometry.js';
import type { EdgeLoop, Bracket } from './edges.js';
import { stretchesThrough, type Stretch } from './outline-curve.js';
import { leastBy, type Scale } from './sample.js';

/** As a share of the accuracy: how far a stretch may be in doubt. Its edge points are in doubt by up to a half. */
export const STRETCH_TOLERANCE = 0.6;
/** In gaps. No stretch is longer, however straight, since a notch could hide in it. */
const LONGEST_STRETCH = 2;
const MOST_STEPS = 9;

/** Looks for an edge along a line: outwards or inwards in growing steps until it lies between two touches, then by halves. */
export class EdgeSearch {
  steps = 0;
  private place: number;

  /**
   * @param from A sample on the sheet.
   * @param inside How far along the line the sheet is known to reach, and `outside` from where it is known not to.
   */
  constructor(
    readonly origin: Point,
    readonly outward: Point,
    readonly from: number,
    private stride: number,
    private inside = -Infinity,
    private outside = Infinity,
  ) {
    this.place = Number.isFinite(inside) ? (inside + outside) / 2 : 0;
  }

  static through({ inside, outside, from }: Bracket): EdgeSearch {
    return new EdgeSearch(inside, towards(inside, outside), from, 0, 0, apart(inside, outside));
  }

  /** Undefined once the edge is known to the accuracy, or cannot be found. */
  next(accuracy: number): Point | undefined {
    return this.outside - this.inside <= accuracy || this.steps >= MOST_STEPS
      ? undefined
      : moved(this.origin, this.outward, this.place);
  }

  note(isInside: boolean): void {
    this.steps++;
    if (isInside) this.inside = this.place;
    else this.outside = this.place;
    const middle = (this.inside + this.outside) / 2;
    this.place = Number.isFinite(middle) ? middle : this.place + (isInside ? this.stride : -this.stride);
    this.stride *= 2;
  }
}

/** The searches that a loop still needs, each with how urgent it is. */
export function searchesFor(
  { edgePoints, brackets }: EdgeLoop,
  { accuracy, gap, tipRadius }: Scale,
): { search: EdgeSearch; urgency: number }[] {
  const middle = ({ inside, outside }: Bracket): Point => between(inside, outside, 0.5);
  // A bracket that is far from the edge points tells most, and a short one costs least.
  const byPromise = (some: readonly Bracket[], urgency: number): { search: EdgeSearch; urgency: number }[] =>
    some
      .filter(({ inside, outside }) => apart(inside, outside) > 1.01 * accuracy)
      .map((bracket) => {
        const clear = Math.min(
          4 * gap,
          ...edgePoints.map(({ at }) =>
            Math.min(apart(at, middle(bracket)), 2 * apart(at, bracket.inside), 2 * apart(at, bracket.outside)),
          ),
        );
        return { bracket, promise: clear - 0.4 * apart(bracket.inside, bracket.outside) };
      })
      .sort((a, b) => b.promise - a.promise)
      .slice(0, 3)
      .map(({ bracket }, rank) => ({ search: EdgeSearch.through(bracket), urgency: urgency / (1 + rank) }));
  if (edgePoints.length < 3) return byPromise(brackets, 10 * gap);

  return stretchesThrough(edgePoints, STRETCH_TOLERANCE * accuracy).flatMap((stretch, k) => {
    const [start, end] = [edgePoints[k], edgePoints[(k + 1) % edgePoints.length]];
    const length = apart(start.at, end.at);
    if (start.post ?? end.post) {
      const isFar = (bracket: Bracket): boolean =>
        [start, end].every(({ post, at }) => post ?? apart(at, middle(bracket)) > gap / 3);
      return byPromise(start.brackets.filter(isFar), length);
    }
    const wrong = start.brackets
      .map((bracket) => ({ bracket, by: missedBy(stretch, end.at, bracket) }))
      .filter(({ by }) => by > STRETCH_TOLERANCE * accuracy);
    const worst = leastBy(wrong, ({ by }) => -by);
    const wrongBrackets = worst && (worst.by > gap / 2 ? start.brackets : wrong.map(({ bracket }) => bracket));
    if (wrongBrackets) return byPromise(wrongBrackets, length + worst.by);
    if (start.onHull && end.onHull && start.brackets.length === 0) return [];
    const isSure = stretch.doubt <= STRETCH_TOLERANCE * accuracy || length < 2.6 * accuracy;
    if (isSure && length <= LONGEST_STRETCH * gap) return [];
    const stride = Math.max(accuracy, 0.7 * tipRadius, Math.min(0.5 * stretch.doubt, gap / 3));
    const origin = moved(stretch.apex, stretch.outward, (start.toRim + end.toRim) / 2);
    const urgency = length + stretch.doubt;
    const across = { search: new EdgeSearch(origin, stretch.outward, start.from, stride), urgency };
    return [across, ...(isSure ? [] : byPromise(start.brackets, urgency / 3))];
  });
}

/** How far a stretch passes beside a bracket that it should go through. */
function missedBy({ points }: Stretch, end: Point, { inside, outside }: Bracket): number {
  const sides = points.map((point, k): [Point, Point] => [point, points.at(k + 1) ?? end]);
  const leftOf = (a: Point, b: Point, c: Point): boolean =>
    (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  const crosses = ([a, b]: [Point, Point]): boolean =>
    leftOf(a, b, inside) !== leftOf(a, b, outside) && leftOf(inside, outside, a) !== leftOf(inside, outside, b);
  if (sides.some(crosses)) return 0;
  return Math.min(
    ...sides.flatMap(([a, b]) => [
      distanceToSide(inside, a, b),
      distanceToSide(outside, a, b),
      distanceToSide(a, inside, outside),
      distanceToSide(b, inside, outside),
    ]),
  );
}
