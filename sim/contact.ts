import type { Position } from '../drivers/device.js';
import { footprint, type Part } from './part.js';
import { between, sum } from './vector.js';

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const FIRST_LOOKS = 40;
/** A path is checked at this many places across the part's diagonal. */
const PATH_SAMPLES = 600;

/** The height of the centre of a ball lowered onto the part at (x, y), or -Infinity if it falls past. */
export function restingHeight(part: Part, x: number, y: number, radius: number): number {
  if (part.solid) {
    const margin = radius + footprint(part);
    const [top, bottom] = [part.bounds.z[1] + margin, part.bounds.z[0] - margin];
    const share = part.solid.firstContact([x, y, top], [x, y, bottom], radius);
    return share === undefined ? -Infinity : top + share * (bottom - top);
  }
  let best = -Infinity;
  let [bestX, bestY] = [0, 0];
  const tryContact = (dx: number, dy: number): boolean => {
    const height = part.height(x + dx, y + dy) + Math.sqrt(radius * radius - dx * dx - dy * dy);
    if (!(height > best)) return false;
    [best, bestX, bestY] = [height, dx, dy];
    return true;
  };
  tryContact(0, 0);
  if (radius === 0) return best;

  // A sunflower of contacts finds the right hill. A compass search then climbs it, turning so as to follow creases.
  for (let k = 1; k <= FIRST_LOOKS; k++) {
    const reach = 0.999 * radius * Math.sqrt(k / FIRST_LOOKS);
    tryContact(reach * Math.cos(k * GOLDEN_ANGLE), reach * Math.sin(k * GOLDEN_ANGLE));
  }
  for (let step = radius / 5, angle = 0; step > 1e-5 * radius && best > -Infinity; angle += GOLDEN_ANGLE) {
    const [dx, dy] = [step * Math.cos(angle), step * Math.sin(angle)];
    const moved =
      tryContact(bestX + dx, bestY + dy) ||
      tryContact(bestX - dx, bestY - dy) ||
      tryContact(bestX - dy, bestY + dx) ||
      tryContact(bestX + dy, bestY - dx);
    if (!moved) step *= 0.6;
  }
  return best;
}

/** How far the ball is pressed into a solid, or below its resting height on any other part. Negative when it is clear. */
export function depthInPart(part: Part, [x, y, z]: Position, radius: number): number {
  if (z - radius > part.bounds.z[1]) return -Infinity;
  return part.solid ? radius - part.solid.distance([x, y, z], radius) : restingHeight(part, x, y, radius) - z;
}

/** The part's normal where a ball with this centre touches it. */
export function contactNormal(part: Part, centre: Position, radius: number): Position {
  const step = 1e-5 * footprint(part);
  // A solid tells no depth within it, so the slopes are taken a little above the contact.
  const clearance = ([x, y, z]: Position): number =>
    part.solid ? part.solid.distance([x, y, z + 4 * step], radius + 10 * step) : z - restingHeight(part, x, y, radius);
  const slope = (by: Position): number => clearance(sum(centre, by)) - clearance(sum(centre, by, -1));
  const [x, y, z] = [slope([step, 0, 0]), slope([0, step, 0]), slope([0, 0, step])];
  const length = Math.hypot(x, y, z);
  return length > 0 && length < Infinity ? [x / length, y / length, z / length] : [0, 0, 1];
}

/** The share of a straight path after which a ball, its centre on the path, first meets the part. */
export function firstContact(part: Part, from: Position, to: Position, radius: number): number | undefined {
  if (Math.min(from[2], to[2]) - radius > part.bounds.z[1]) return undefined;
  if (part.solid) return part.solid.firstContact(from, to, radius);
  const inside = (share: number): boolean => depthInPart(part, between(from, to, share), radius) >= 0;
  const across = Math.hypot(to[0] - from[0], to[1] - from[1]);
  if (across === 0) {
    const rest = restingHeight(part, from[0], from[1], radius);
    return from[2] <= rest ? 0 : to[2] <= rest ? (from[2] - rest) / (from[2] - to[2]) : undefined;
  }
  const steps = Math.ceil((across / footprint(part)) * PATH_SAMPLES);
  for (let step = 0; step <= steps; step++) {
    if (!inside(step / steps)) continue;
    let [clear, touching] = [Math.max(0, step - 1) / steps, step / steps];
    for (let halvings = 0; halvings < 32; halvings++) {
      const middle = (clear + touching) / 2;
      if (inside(middle)) touching = middle;
      else clear = middle;
    }
    return touching;
  }
  return undefined;
}

/** Whether a move goes more down than across. */
export const descends = (from: Position, to: Position): boolean =>
  from[2] - to[2] > Math.hypot(to[0] - from[0], to[1] - from[1]);

/** Whether an upright cylinder with no top meets the part, while the centre of its bottom follows a straight path. */
export function cylinderMeets(part: Part, from: Position, to: Position, radius: number): boolean {
  const top = part.bounds.z[1];
  if (Math.min(from[2], to[2]) >= top) return false;
  const spacing = Math.min(radius / 2, (2 * footprint(part)) / PATH_SAMPLES);
  const steps = Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / spacing);
  const ringMeets = ([x, y, z]: Position, reach: number): boolean => {
    const count = z < top ? Math.max(1, Math.ceil((2 * Math.PI * reach) / spacing)) : 0;
    for (let k = 0; k < count; k++) {
      const angle = (2 * Math.PI * k) / count;
      if (part.height(x + reach * Math.cos(angle), y + reach * Math.sin(angle)) > z) return true;
    }
    return false;
  };
  // What is under the bottom at the lower end is found there. Anything else must cross the rim on the way.
  for (let reach = 0; reach < radius; reach += spacing) if (ringMeets(from[2] < to[2] ? from : to, reach)) return true;
  for (let step = 0; step <= steps; step++) {
    if (ringMeets(between(from, to, steps > 0 ? step / steps : Number(to[2] < from[2])), radius)) return true;
  }
  return false;
}
