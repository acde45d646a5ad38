import { clamp } from './vector.js';

export interface Minimum {
  readonly at: number;
  readonly value: number;
}

/**
 * Finds a minimum of a smooth, costly function to a fraction of `step`, in few evaluations: it walks downhill from
 * `start` until the function turns, then tries the vertex of the parabola through the last three points.
 */
export function minimize(
  cost: (x: number) => number,
  start: number,
  step: number,
  [low, high]: readonly [number, number],
): Minimum {
  const sample = (at: number): Minimum => ({ at, value: at < low || at > high ? Infinity : cost(at) });
  let best = sample(clamp(start, low, high));
  let ahead = sample(best.at + step);
  let behind: Minimum | undefined;
  if (ahead.value > best.value) {
    behind = ahead;
    step = -step;
    ahead = sample(best.at + step);
  }
  while (ahead.at >= low && ahead.at <= high && (ahead.value < best.value || best.value === Infinity)) {
    behind = best;
    best = ahead;
    ahead = sample(best.at + step);
  }
  if (!behind) return best;
  const curvature = behind.value - 2 * best.value + ahead.value;
  if (!(curvature > 0 && curvature < Infinity)) return best;
  const vertex = sample(best.at + (step * (behind.value - ahead.value)) / (2 * curvature));
  return vertex.value < best.value ? vertex : best;
}
