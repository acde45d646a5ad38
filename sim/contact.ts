import type { Position } from '../drivers/device.js';
import { footprint, type Part } from './part.js';

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const FIRST_LOOKS = 40;
/** A path is checked at this many places across the part's diagonal. */
const PATH_SAMPLES = 600;

/** The height of the centre of a ball lowered onto the part at (x, y), or -Infinity if it falls past. */
export function restingHeight(part: Part, x: number, y: number, radius: number): number {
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

export const between = (from: Position, to: Position, share: number): Position => [
  from[0] + (to[0] - from[0]) * share,
  from[1] + (to[1] - from[1]) * share,
  from[2] + (to[2] - from[2]) * share,
];

export const distance = (from: Position, to: Position): number =>
  Math.hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);

/** How far the ball is below the height at which it would rest. Negative when it is clear of the part. */
export function depthInPart(part: Part, [x, y, z]: Position, radius: number): number {
  return z - radius > part.bounds.z[1] ? -Infinity : restingHeight(part, x, y, radius) - z;
}

/** The share of a straight path after which a ball, its centre on the path, first meets the part. */
export function firstContact(part: Part, from: Position, to: Position, radius: number): number | undefined {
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
