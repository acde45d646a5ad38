import { MAX_DEGREE } from '../../spline/knot-vector.js';
import { apart } from '../../spline/trim/loops.js';
import { between, type Corner } from '../../spline/trim/outline.js';
import { numberIn, type DxfRecord } from './records.js';

/** Points along an entity, in x and y. A closed one ends on its first. */
type Path = Corner[];

/** The most that a curve turns along one side of its polygon. A circle's is then within 0.016% of its radius. */
const TURN = (2 * Math.PI) / 180;
const MAX_HALVINGS = 8;
const FULL = 2 * Math.PI;

const pointOf = (record: DxfRecord, code = 10): Corner => [record.number(code), record.number(code + 10)];
const radians = (degrees: number): number => (degrees * Math.PI) / 180;

/** 1 for an entity that is drawn as seen from above, and -1 for one seen from below, whose own x runs backwards. */
export function handedness(record: DxfRecord): number {
  const [x, y, z] = [record.number(210, 0), record.number(220, 0), record.number(230, 1)];
  if (!(Math.hypot(x, y) < 1e-6 * Math.abs(z))) throw record.error('does not lie in the XY plane');
  return Math.sign(z);
}

function inWorld(record: DxfRecord, path: Path): Path {
  const sign = handedness(record);
  return path.map(([x, y]) => [sign * x, y]);
}

/** Anticlockwise, and a whole turn if the two are the same. */
function sweepOf(start: number, end: number): number {
  const sweep = (((end - start) % FULL) + FULL) % FULL;
  return sweep < 1e-9 ? FULL : sweep;
}

export function arc([x, y]: Corner, radius: number, start = 0, sweep = FULL): Path {
  const sides = Math.max(1, Math.ceil(Math.abs(sweep) / TURN - 1e-9));
  return Array.from({ length: sides + 1 }, (_, k) => {
    const angle = start + (sweep * k) / sides;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

/** A bulge is the tangent of a quarter of the angle that the side turns through. */
function polyline(vertices: readonly { at: Corner; bulge: number }[], isClosed: boolean): Path {
  const stops = isClosed ? [...vertices, ...vertices.slice(0, 1)] : vertices;
  return stops.flatMap(({ at, bulge }, k) => {
    const to = stops.at(k + 1)?.at;
    if (!to || Math.abs(bulge) < 1e-7) return [at];
    const aside = (1 / bulge - bulge) / 4;
    const centre: Corner = [
      (at[0] + to[0]) / 2 - aside * (to[1] - at[1]),
      (at[1] + to[1]) / 2 + aside * (to[0] - at[0]),
    ];
    const start = Math.atan2(at[1] - centre[1], at[0] - centre[0]);
    return [at, ...arc(centre, apart(at, centre), start, 4 * Math.atan(bulge)).slice(1, -1)];
  });
}

function lightPolyline(record: DxfRecord): Path {
  const vertices: { at: [number, number]; bulge: number }[] = [];
  for (const group of record.groups) {
    const last = vertices.at(-1);
    if (group.code === 10) vertices.push({ at: [numberIn(group), NaN], bulge: 0 });
    else if (last && group.code === 20) last.at[1] = numberIn(group);
    else if (last && group.code === 42) last.bulge = numberIn(group);
  }
  if (vertices.length !== record.number(90, vertices.length) || vertices.some(({ at }) => Number.isNaN(at[1])))
    throw record.error('does not have the vertices that it announces');
  return inWorld(record, polyline(vertices, (record.number(70, 0) & 1) > 0));
}

function heavyPolyline(record: DxfRecord): Path {
  const [CLOSED, IN_SPACE, MESH, SPLINE_FRAME] = [1, 8, 16 | 64, 16];
  const flags = record.number(70, 0);
  if (flags & MESH) throw record.error('is a mesh, and an outline is made of curves');
  const vertices = record.vertices
    .filter((vertex) => !(vertex.number(70, 0) & SPLINE_FRAME))
    .map((vertex) => ({ at: pointOf(vertex), bulge: vertex.number(42, 0) }));
  const path = polyline(vertices, (flags & CLOSED) > 0);
  return flags & IN_SPACE ? path : inWorld(record, path);
}

/** A curve between each pair of `stops`, with its sides halved until each turns by no more than `TURN`. */
function flattened(at: (t: number) => Corner, stops: readonly number[]): Path {
  const path = [at(stops[0])];
  const follow = (from: number, to: number, depth: number): void => {
    const [a, middle, b] = [path[path.length - 1], at((from + to) / 2), at(to)];
    const [x, y] = between([a, b], 0.5);
    const sagitta = Math.abs((b[0] - a[0]) * (middle[1] - y) - (b[1] - a[1]) * (middle[0] - x)) / apart(a, b);
    if (depth === MAX_HALVINGS || (depth >= 2 && !(sagitta > (TURN / 8) * apart(a, b)))) return void path.push(b);
    follow(from, (from + to) / 2, depth + 1);
    follow((from + to) / 2, to, depth + 1);
  };
  stops.slice(1).forEach((to, k) => follow(stops[k], to, 0));
  return path;
}

function ellipse(record: DxfRecord): Path {
  const [[x, y], [a, b], ratio] = [pointOf(record), pointOf(record, 11), handedness(record) * record.number(40)];
  const start = record.number(41, 0);
  // A whole turn is often rounded up, which must not leave a sliver of an arc.
  const stated = record.number(42, FULL) - start;
  const sweep = Math.abs(stated - FULL) < 1e-3 ? FULL : sweepOf(0, stated);
  return flattened(
    (t) => [x + a * Math.cos(t) - ratio * b * Math.sin(t), y + b * Math.cos(t) + ratio * a * Math.sin(t)],
    [0, 1, 2, 3, 4].map((k) => start + (sweep * k) / 4),
  );
}

/** By de Boor's algorithm, since a periodic spline's knots are not clamped. */
function spline(record: DxfRecord): Path {
  const [degree, knots, xs, ys, weights] = [record.number(71), ...[40, 10, 20, 41].map((code) => record.numbers(code))];
  if (xs.length === 0)
    throw record.error('has only fit points, which each program joins in its own way. Save it with control points');
  const isWhole = ys.length === xs.length && knots.length === xs.length + degree + 1 && xs.length > degree;
  const isWeighted = weights.length === 0 || (weights.length === xs.length && weights.every((weight) => weight > 0));
  const rises = knots.every((knot, k) => k === 0 || knot >= knots[k - 1]) && knots[degree] < knots[xs.length];
  if (!isWhole || !isWeighted || !rises || degree < 1 || degree > MAX_DEGREE)
    throw record.error('has knots, weights and control points that do not fit its degree');
  let span = degree;
  const at = (t: number): Corner => {
    while (span > degree && t < knots[span]) span--;
    while (span < xs.length - 1 && (t > knots[span + 1] || knots[span] === knots[span + 1])) span++;
    const points = Array.from({ length: degree + 1 }, (_, j) => {
      const k = span - degree + j;
      return [xs[k], ys[k], 1].map((value) => value * (weights.at(k) ?? 1));
    });
    for (let level = 1; level <= degree; level++) {
      for (let j = degree; j >= level; j--) {
        const low = knots[span - degree + j];
        const share = (t - low) / (knots[span + 1 + j - level] - low);
        points[j] = points[j].map((value, axis) => share * value + (1 - share) * points[j - 1][axis]);
      }
    }
    const [x, y, weight] = points[degree];
    return [x / weight, y / weight];
  };
  return flattened(at, [...new Set(knots.slice(degree, xs.length + 1))]);
}

export const SHAPES = new Map<string, (record: DxfRecord) => Path>([
  ['LINE', (record) => [pointOf(record), pointOf(record, 11)]],
  ['CIRCLE', (record) => inWorld(record, arc(pointOf(record), record.number(40)))],
  [
    'ARC',
    (record) => {
      const [start, end] = [50, 51].map((code) => radians(record.number(code)));
      return inWorld(record, arc(pointOf(record), record.number(40), start, sweepOf(start, end)));
    },
  ],
  ['LWPOLYLINE', lightPolyline],
  ['POLYLINE', heavyPolyline],
  ['ELLIPSE', ellipse],
  ['SPLINE', spline],
]);
