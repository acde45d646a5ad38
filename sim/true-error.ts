import { distanceAbove, type Part } from './part.js';

/** A surface's distance from the part that it was measured on. */
export interface TrueError {
  readonly rms: number;
  readonly max: number;
  /** The share of the samples whose error is within 1.96 of their own sigma. */
  readonly within95: number;
}

/** @param samples x, y, z and sigma of points on the surface. Those that are not over the part are left out. */
export function trueError(part: Part, samples: Float64Array): TrueError | undefined {
  let [count, squares, max, within] = [0, 0, 0, 0];
  for (let at = 0; at < samples.length; at += 4) {
    const error = Math.abs(distanceAbove(part, samples[at], samples[at + 1], samples[at + 2]));
    if (Number.isNaN(error)) continue;
    count++;
    squares += error * error;
    max = Math.max(max, error);
    if (error <= 1.96 * samples[at + 3]) within++;
  }
  return count === 0 ? undefined : { rms: Math.sqrt(squares / count), max, within95: within / count };
}
