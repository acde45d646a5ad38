import { apart, between, moved, rightOf, towards, turn, type Point } from '../plane-geometry.js';

/** A measured point of an outline. */
export interface CurvePoint {
  readonly at: Point;
  /** It lies on the hull of all touches, along which the outline is straight. */
  readonly onHull?: boolean;
}

/** The outline from one measured point to the next. */
export interface Stretch {
  /** From its start, and without its end. */
  readonly points: readonly Point[];
  /** How far the true outline may lie from it. */
  readonly doubt: number;
  /** Where a further point would tell most, and the direction out of the outline there. */
  readonly apex: Point;
  readonly outward: Point;
}

/** In radians: the most that an arc may turn between two measured points, and the least that counts as a corner. */
const [WIDEST_ARC, LEAST_CORNER] = [1, 0.5];
/** In radians: the most that a drawn arc turns in one of its sides. */
const SIDE_TURN = 0.12;

/** As a share of its length: the doubt of a stretch that only one side speaks for. */
const BY_CHANCE = 0.08;

/** Signed, and positive where the way through the three turns left. */
const curvatureOf = (a: Point, b: Point, c: Point): number =>
  (2 * Math.sin(turn(towards(a, b), towards(b, c)))) / apart(a, c);

const halfTurn = (curvature: number, chord: number): number =>
  Math.asin(Math.max(-1, Math.min(1, (curvature * chord) / 2)));

/** What the points before a stretch say of it. Angles are between a tangent and the chord, and positive for a bulge to the right. */
interface Extension {
  /** Of the tangent that those points give at the stretch's start. */
  readonly angle: number;
  /** The angle of an arc that carries theirs on, and how far that would pass from the stretch's end. */
  readonly arc: number;
  readonly miss: number;
  readonly isStraight: boolean;
}

/** @param run Three points before the stretch's start are wanted: the last two of these are its ends. */
function extension([a, b, start, end]: readonly Point[], tolerance: number): Extension {
  const [length, before] = [apart(start, end), apart(b, start)];
  const bend = turn(towards(b, start), towards(start, end));
  const curvature = curvatureOf(a, b, start);
  const isStraight = Math.abs(curvature) * apart(a, b) * before < tolerance;
  // Three points in a line need no fourth. Their middle one must not sit beside an end, or any corner would pass.
  const straightMiss = Math.abs(bend) < Math.PI / 2 ? length * Math.abs(Math.sin(bend)) : Infinity;
  const angle = bend - (isStraight ? 0 : halfTurn(curvature, before));
  const arc = halfTurn(curvature, length);
  const arcAngle = bend - halfTurn(curvature, before);
  const arcMiss =
    Math.abs(2 * arc) < WIDEST_ARC && Math.abs(arcAngle) < 1 ? length * Math.abs(arcAngle - arc) : Infinity;
  return straightMiss <= arcMiss
    ? { angle, arc: 0, miss: straightMiss, isStraight }
    : { angle, arc: halfTurn(curvatureOf(b, start, end), length), miss: arcMiss, isStraight };
}

/**
 * A closed outline through at least three points, in lines, arcs and corners. A stretch is sure if the points to one side
 * of it foretell its far end. Otherwise the truth lies between its chord and the meeting of the tangents at its ends.
 */
export function stretchesThrough(loop: readonly CurvePoint[], tolerance: number): Stretch[] {
  const at = (k: number): Point => loop[((k % loop.length) + loop.length) % loop.length].at;
  const mirrored = ([x, y]: Point): Point => [-x, y];
  return loop.map(({ onHull }, k): Stretch => {
    const [start, end] = [at(k), at(k + 1)];
    const [length, forward] = [apart(start, end), towards(start, end)];
    const outward = rightOf(forward);
    const arcOf = (angle: number, doubt: number): Stretch => ({
      points: arc(start, end, angle),
      doubt,
      outward,
      apex: moved(between(start, end, 0.5), outward, (length / 2) * Math.tan(angle / 2)),
    });
    const endsOnHull = loop[(k + 1) % loop.length].onHull;
    if (onHull && endsOnHull) return arcOf(0, 0);

    const left = extension([k - 2, k - 1, k, k + 1].map(at), tolerance);
    const right = extension([k + 3, k + 2, k + 1, k].map(at).map(mirrored), tolerance);
    const sides = [...(onHull ? [] : [left]), ...(endsOnHull ? [] : [right])];
    const surest = sides.reduce((a, b) => (b.miss < a.miss ? b : a));
    // The points to one side may foretell the far end by chance, as three do at an inflection. Four in a line do not.
    const isBorneOut = (surest.arc === 0 && surest.isStraight) || sides.every(({ miss }) => miss <= 4 * tolerance);
    if (loop.length > 4 && surest.miss <= 1.5 * tolerance)
      return arcOf(surest.arc, Math.max(surest.miss / 3, isBorneOut ? 0 : BY_CHANCE * length));

    const [a, b] = [sides[0].angle, sides[sides.length - 1].angle];
    const mean = Math.max(-0.8, Math.min(0.8, (a + b) / 2));
    if (a * b <= 0 || Math.abs(a + b) > 2.6 || sides.length < 2)
      return arcOf(mean / 2, (length * Math.min(1.5, Math.max(Math.abs(a), Math.abs(b)))) / 4);
    const reach = (length * Math.sin(Math.abs(b))) / Math.sin(Math.abs(a + b));
    const corner = moved(moved(start, forward, reach * Math.cos(a)), outward, reach * Math.sin(a));
    const doubt = (reach * Math.abs(Math.sin(a))) / 2;
    const isCorner = left.isStraight && right.isStraight && Math.abs(a + b) > LEAST_CORNER;
    if (!isCorner) return arcOf(mean, doubt);
    const [toCorner, fromCorner] = [rightOf(towards(start, corner)), rightOf(towards(corner, end))];
    return { points: [start, corner], doubt, apex: corner, outward: towards([0, 0], moved(toCorner, fromCorner, 1)) };
  });
}

/** @param angle Between the chord and the tangent at either end. */
function arc(start: Point, end: Point, angle: number): Point[] {
  const sides = Math.ceil(Math.abs(2 * angle) / SIDE_TURN);
  if (sides <= 1) return [start];
  const [length, forward] = [apart(start, end), towards(start, end)];
  return Array.from({ length: sides }, (_, k) => {
    const [chord, lean] = [(length * Math.sin((angle * k) / sides)) / Math.sin(angle), angle * (1 - k / sides)];
    return moved(moved(start, forward, chord * Math.cos(lean)), rightOf(forward), chord * Math.sin(lean));
  });
}
