import type { Vec3 } from '../linalg/vector.js';

/** One attempt to touch. */
export interface Mark {
  /** `held` waits for a repeat. */
  readonly state: 'kept' | 'held' | 'rejected' | 'miss';
  /** Where the ball met the part, or for a miss, where its underside ended. */
  readonly point: Vec3;
  /** From the surface, along its normal. */
  readonly distance: number;
}

/** A few of the scanned points, each as x, y, z and its signed distance from the surface. */
export interface ThinnedScan {
  readonly kept: readonly number[];
  readonly rejected: readonly number[];
}

/** The evidence behind a surface, thinned for people to look at. */
export interface Trace {
  readonly marks: readonly Mark[];
  /** Under the name that saved files and the library's results have for it. */
  readonly specks: ThinnedScan;
  /** The 95% bound, against the number of touches. */
  readonly history: readonly (readonly [touches: number, bound95: number])[];
}

export const [KEPT_SHOWN, REJECTED_SHOWN] = [12_000, 2000];
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * At most `wanted` of the numbers below `count`, taken unevenly so that they do not line up with a scanner's rows.
 * @param every Keeps one in so many of those.
 */
export function thinned(count: number, wanted: number, every = 1): Uint32Array {
  const step = Math.max(1, count / wanted);
  const numbers = new Uint32Array(Math.ceil(Math.floor(Math.min(count, wanted)) / every));
  for (let k = 0, n = 0; k < numbers.length; k++, n += every) {
    const turns = n * GOLDEN;
    numbers[k] = Math.min(count - 1, Math.floor(step * (n + (turns - Math.floor(turns)))));
  }
  return numbers;
}
