import type { Position } from '../drivers/device.js';
import { footprint, type Part, type Range, type Solid } from './part.js';
import { between, distance } from './vector.js';

export interface Placing {
  readonly translation?: Position;
  /** Degrees about the fixed x, y and z axes, in that order, before the translation. */
  readonly rotation?: Position;
  /** How far the material stands out beyond the shape, along its normal, at a place in the shape's own frame. */
  readonly formError?: (x: number, y: number) => number;
}

function turned(point: Position, axis: number, degrees: number): Position {
  const [a, b, angle] = [(axis + 1) % 3, (axis + 2) % 3, (degrees * Math.PI) / 180];
  const result: [number, number, number] = [...point];
  result[a] = point[a] * Math.cos(angle) - point[b] * Math.sin(angle);
  result[b] = point[a] * Math.sin(angle) + point[b] * Math.cos(angle);
  return result;
}

/** A part as it was really made and clamped: with a small form error, and moved. It has no true faces. */
export function placedPart(part: Part, placing: Placing): Part {
  const { translation = [0, 0, 0], rotation = [0, 0, 0], formError = () => 0 } = placing;
  const out = (point: Position): Position => {
    const [x, y, z] = [0, 1, 2].reduce((at, axis) => turned(at, axis, rotation[axis]), point);
    return [x + translation[0], y + translation[1], z + translation[2]];
  };
  const back = ([x, y, z]: Position): Position =>
    [2, 1, 0].reduce<Position>(
      (at, axis) => turned(at, axis, -rotation[axis]),
      [x - translation[0], y - translation[1], z - translation[2]],
    );
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((k) =>
    out([part.bounds.x[k & 1], part.bounds.y[(k >> 1) & 1], part.bounds.z[k >> 2]]),
  );
  const range = (axis: number, more = 0): Range => [
    Math.min(...corners.map((corner) => corner[axis])) - more,
    Math.max(...corners.map((corner) => corner[axis])) + more,
  ];
  const size = footprint(part);
  const most = 1.5 * largestOn(part, formError) + 1e-3 * size;
  const bounds = { x: range(0), y: range(1), z: range(2, 2 * most) };
  const solid = part.solid && movedSolid(part.solid, formError, back, size, most);
  return { bounds, height: movedHeight(part, formError, back, bounds.z), solid };
}

function largestOn({ bounds: { x, y } }: Part, formError: FormError): number {
  const at = ([low, high]: Range, k: number): number => low + ((high - low) * k) / 50;
  const sizes = Array.from({ length: 51 ** 2 }, (_, k) =>
    Math.abs(formError(at(x, Math.floor(k / 51)), at(y, k % 51))),
  );
  return Math.max(...sizes);
}

type FormError = NonNullable<Placing['formError']>;

function movedHeight(part: Part, formError: FormError, back: (point: Position) => Position, zs: Range): Part['height'] {
  const step = 1e-6 * footprint(part);
  return (x, y) => {
    let [z, lift] = [(zs[0] + zs[1]) / 2, 0];
    for (let round = 0; round < 9; round++) {
      const [u, v, w] = back([x, y, z]);
      const plain = part.height(u, v);
      if (round === 3) {
        const [alongU, alongV] = [part.height(u + step, v) - plain, part.height(u, v + step) - plain];
        lift = formError(u, v) * Math.hypot(1, alongU / step || 0, alongV / step || 0);
      }
      z += plain + lift - w;
      if (Number.isNaN(z)) break;
    }
    return z;
  };
}

/** A ball meets the faulty part where one that is larger by the error meets the shape. */
function movedSolid(
  solid: Solid,
  formError: FormError,
  back: (point: Position) => Position,
  size: number,
  most: number,
): Solid {
  const step = 1e-7 * size;
  const slopesAt = ([x, y, z]: Position, limit: number): number[] => {
    const here = solid.distance([x, y, z], limit);
    const beside: Position[] = [
      [x + step, y, z],
      [x, y + step, z],
      [x, y, z + step],
    ];
    return beside.map((point) => (solid.distance(point, limit) - here) / step);
  };
  const errorUnder = (centre: Position, radius: number, [x, y] = slopesAt(centre, 2 * radius)): number =>
    formError(centre[0] - radius * x, centre[1] - radius * y);
  return {
    distance(point, limit) {
      const at = back(point);
      const plain = solid.distance(at, limit + most);
      return plain > 0 && plain < limit + most ? Math.max(0, plain - errorUnder(at, plain)) : plain;
    },
    firstContact(start, end, radius) {
      const [from, to] = [back(start), back(end)];
      const length = distance(from, to);
      // The error is looked up where a somewhat larger ball would rest, so that a bump is not passed over.
      const [least, wide] = [Math.max(radius, 1e-4 * size), radius + most];
      const near = solid.firstContact(from, to, wide);
      if (near === undefined) return undefined;
      const beyond = 1 + (4 * most) / (length || 1);
      const plain = solid.firstContact(from, between(from, to, beyond), least);
      let share = plain === undefined ? 1 : plain * beyond;
      for (let round = 0; round < 2; round++) {
        const centre = between(from, to, share);
        const grown = radius + errorUnder(centre, Math.max(least, solid.distance(centre, wide)));
        const met = solid.firstContact(from, between(from, to, beyond), Math.max(least / 2, grown));
        if (met === undefined) return undefined;
        share = met * beyond;
        if (grown >= least / 2) continue;
        // No ball is that small, so the rest is gone along the path.
        const slopes = slopesAt(between(from, to, share), 2 * least);
        const closing = slopes.reduce((sum, slope, axis) => sum + slope * (from[axis] - to[axis]), 0);
        if (closing <= 0) return undefined;
        share += (least / 2 - grown) / closing;
        break;
      }
      return share <= 1 ? share : undefined;
    },
  };
}
