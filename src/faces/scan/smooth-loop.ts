import { Matrix, solve } from 'ml-matrix';
import { douglasPeucker } from '../../evidence/contours.js';
import { apart } from '../../spline/trim/loops.js';
import { between, sidesOf, type Corner, type Loop } from '../../spline/trim/outline.js';
import { dot2 } from '../plane-geometry.js';

/** Lengths are in cells. A traced point lies up to this far from the true edge, and within this as an RMS. */
const [JITTER, RMS_JITTER] = [0.75, 0.33];
/** This share of the points may lie up to twice as far, as they do beside a sample that was lost. */
const ODD_SHARE = 0.04;
/** A corner is looked for between arms of this many points. The first few are left out, since tracing rounds them. */
const [ARM, ROUNDED] = [9, 2];
/** In radians: the least turn that is a corner. */
const LEAST_CORNER = 0.5;
/** Its arms fit the points better than an arc does, by this factor on the squares. */
const SHARPER = 1.3;
/** A curve is smoothed over as many points to each side as its jitter allows, out of these. */
const WINDOWS = [24, 16, 11, 7, 4];
/** A point is dropped if the curve moves by less than this without it. */
const FAITHFUL = 0.04;

interface Line {
  readonly at: Corner;
  /** A unit vector, from the first point towards the last. */
  readonly along: Corner;
}

const cross = (a: Corner, b: Corner): number => a[0] * b[1] - a[1] * b[0];
const from = (a: Corner, b: Corner): Corner => [b[0] - a[0], b[1] - a[1]];
const onLine = ({ at, along }: Line, length: number): Corner => [at[0] + length * along[0], at[1] + length * along[1]];
const offLine = ({ at, along }: Line, point: Corner): number => cross(along, from(at, point));
const squaresOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value * value, 0);
const isJitter = (offsets: readonly number[]): boolean =>
  offsets.filter((offset) => Math.abs(offset) > JITTER).length <= ODD_SHARE * offsets.length &&
  offsets.every((offset) => Math.abs(offset) <= 2 * JITTER) &&
  squaresOf(offsets) <= offsets.length * RMS_JITTER ** 2;

/**
 * A traced loop as lines and smooth curves that meet at corners.
 * @param traced In cells.
 */
export function smoothLoop(traced: Loop): Loop {
  const points = evenly(traced);
  const { length } = points;
  if (length < 8) return traced;
  const run = (first: number, last: number): Corner[] =>
    Array.from({ length: last - first + 1 }, (_, k) => points[(((first + k) % length) + length) % length]);
  const corners = length < 4 * ARM ? [] : cornersOf(length, run);
  if (corners.length === 0) {
    const widest = Math.max(3, Math.floor(length / 7));
    const curve = smoothed(run(-widest, length + widest), widest).slice(widest, length + widest + 1);
    return douglasPeucker([...curve.slice(0, -1), curve[0]], FAITHFUL);
  }
  const curves = corners.map((start, k) =>
    sideThrough(run(start + ROUNDED, (corners.at(k + 1) ?? corners[0] + length) - ROUNDED)),
  );
  const joined = curves.flatMap((curve, k) => {
    const before = curves[(k + curves.length - 1) % curves.length];
    const meeting = meetingOf(lineThrough(before.slice(-2)), lineThrough(curve.slice(0, 2)));
    return [apart(meeting, points[corners[k]]) < 1.5 * ROUNDED ? meeting : points[corners[k]], ...curve];
  });
  return douglasPeucker([...joined, joined[0]], FAITHFUL);
}

/** Points about a cell apart. */
function evenly(loop: Loop): Corner[] {
  const sides = sidesOf(loop);
  const whole = sides.reduce((sum, side) => sum + apart(...side), 0);
  const [step, points]: [number, Corner[]] = [whole / Math.max(1, Math.round(whole)), []];
  let next = step / 2;
  for (const side of sides) {
    const length = apart(...side);
    for (; next < length; next += step) points.push(between(side, next / length));
    next -= length;
  }
  return points;
}

function cornersOf(length: number, run: (first: number, last: number) => Corner[]): number[] {
  const candidates = Array.from({ length }, (_, k) => k).flatMap((k) => {
    const arms = [run(k - ARM, k - ROUNDED), run(k + ROUNDED, k + ARM)];
    const lines = arms.map(lineThrough);
    const turn = Math.abs(Math.atan2(cross(lines[0].along, lines[1].along), dot2(lines[0].along, lines[1].along)));
    if (turn < LEAST_CORNER) return [];
    // The tip counts too, since the arms of a rounded corner are as straight as those of a sharp one.
    const missed = Math.max(0, apart(meetingOf(lines[0], lines[1]), run(k, k)[0]) - turn / 2);
    const offsets = [...arms.flatMap((arm, side) => arm.map((point) => offLine(lines[side], point))), missed];
    const squares = squaresOf(offsets);
    return isJitter(offsets) && SHARPER * squares < squaresOffArc(run(k - ARM, k + ARM)) ? { k, squares } : [];
  });
  const chosen: number[] = [];
  for (const { k } of candidates.sort((a, b) => a.squares - b.squares)) {
    if (chosen.every((other) => Math.min(Math.abs(other - k), length - Math.abs(other - k)) > ARM)) chosen.push(k);
  }
  return chosen.sort((a, b) => a - b);
}

function sideThrough(points: Loop): Corner[] {
  const line = lineThrough(points);
  if (!isJitter(points.map((point) => offLine(line, point)))) return smoothed(points, Infinity);
  return [points[0], points[points.length - 1]].map((end) => onLine(line, dot2(line.along, from(line.at, end))));
}

/** Local quadratic regression, whose window narrows where the curve bends too much for it, and changes gradually. */
function smoothed(points: Loop, widest: number): Corner[] {
  const allowed = points.map(
    (_, k) => WINDOWS.find((reach) => reach <= widest && regressed(points, k, reach).isClose) ?? 3,
  );
  const reachAt = (k: number): number =>
    allowed.reduce((least, reach, other) => Math.min(least, reach + Math.abs(other - k) / 2), Infinity);
  return points.map((_, k) => regressed(points, k, reachAt(k)).point);
}

/** A parabola over the line through the points around one. Near an end, the window keeps its length. */
function regressed(points: Loop, k: number, reach: number): { point: Corner; isClose: boolean } {
  const span = Math.max(reach, 2 * reach - Math.min(k, points.length - 1 - k));
  const first = Math.max(0, Math.ceil(k - span));
  const near = points.slice(first, Math.floor(k + span) + 1);
  const line = lineThrough(near);
  const [ss, ts] = [near.map((one) => dot2(line.along, from(line.at, one))), near.map((one) => offLine(line, one))];
  const [moments, pulls] = [new Float64Array(5), new Float64Array(3)];
  ss.forEach((s, n) => {
    let term = 1 - ((first + n - k) / (span + 1)) ** 2;
    for (let power = 0; power < 5; power++, term *= s) {
      moments[power] += term;
      if (power < 3) pulls[power] += term * ts[n];
    }
  });
  const normal = new Matrix([0, 1, 2].map((a) => [0, 1, 2].map((b) => moments[a + b] + (a === b ? 1e-6 : 0))));
  const [c0, c1, c2] = solve(normal, Matrix.columnVector([...pulls])).to1DArray();
  const heightAt = (s: number): number => c0 + s * (c1 + s * c2);
  const [[x, y], height] = [onLine(line, ss[k - first]), heightAt(ss[k - first])];
  const isClose = Math.abs(c2) * span < 0.35 && isJitter(ss.map((s, n) => ts[n] - heightAt(s)));
  return { point: [x - height * line.along[1], y + height * line.along[0]], isClose };
}

function lineThrough(points: Loop): Line {
  const [x, y] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const [spread, skew] = points.reduce(
    ([a, b], point) => [a + (point[0] - x) ** 2 - (point[1] - y) ** 2, b + 2 * (point[0] - x) * (point[1] - y)],
    [0, 0],
  );
  const angle = Math.atan2(skew, spread) / 2;
  const sign = dot2([Math.cos(angle), Math.sin(angle)], from(points[0], points[points.length - 1])) < 0 ? -1 : 1;
  return { at: [x, y], along: [sign * Math.cos(angle), sign * Math.sin(angle)] };
}

const meetingOf = (a: Line, b: Line): Corner => onLine(a, cross(from(a.at, b.at), b.along) / cross(a.along, b.along));

/** Of the distances from points to the circle that fits them, by Kåsa's method. */
function squaresOffArc(points: Loop): number {
  const local = points.map((point) => from(points[0], point));
  const [a, b, c] = solve(
    new Matrix(local.map(([x, y]) => [2 * x, 2 * y, 1])),
    Matrix.columnVector(local.map((point) => dot2(point, point))),
    true,
  ).to1DArray();
  return squaresOf(local.map((point) => apart(point, [a, b]) - Math.sqrt(c + a * a + b * b)));
}
