import { SIGMAS_95 } from '../model/bars/bound.js';
import { CHECKS } from './stop-rule.js';

export interface Outlook {
  readonly tolerance: number;
  readonly touches: number;
  readonly bound95: number;
  /** Of a divided part: the touches on the face that sets the bound. Only they have shaped it, and only they have to grow. */
  readonly onFace?: number;
  /** The noise of a touch. */
  readonly noise: number;
  /** The degrees of freedom that the touches have had to pin down. */
  readonly freedom: number;
}

/** Before this many touches, the bound says little about the part. */
const TELLING = 40;
/**
 * When the prior finds the part's shape, the bound can drop at once by this number over the touches made, and at least by
 * the second. On stored runs of the tuning parts it dropped by up to 11 times at 40 touches, 7 at 84 and 2.2 at 172.
 */
const [EARLY_DROP, LEAST_DROP] = [1200, 3];

/**
 * The fewest touches that could meet a tolerance, on hopeful assumptions, so that a warning based on it is seldom wrong.
 * Noise averages out with the root of the touches that each degree of freedom gets, and there are at least the three of
 * a plane. After a drop, the error between touches falls at best with the square of their number, as that of a cubic does.
 */
export function fewestTouches({ tolerance, touches, onFace = touches, bound95, noise, freedom }: Outlook): {
  touches: number;
  cause: 'noise' | 'shape';
} {
  const forNoise = Math.max(3, freedom) * ((SIGMAS_95 * noise) / tolerance) ** 2;
  const drop = Math.max(LEAST_DROP, EARLY_DROP / onFace);
  const forShape = onFace >= TELLING ? touches + onFace * (Math.sqrt(bound95 / drop / tolerance) - 1) : 0;
  return { touches: Math.ceil(Math.max(forNoise, forShape)), cause: forNoise >= forShape ? 'noise' : 'shape' };
}

/** A guess at the touches that are still to come, from how fast the bound has fallen over the latter half of the run. */
export function touchesLeft(
  history: readonly (readonly [touches: number, bound95: number])[],
  tolerance = 0,
  maxTouches = Infinity,
): number {
  const [[then, before], [now, bound]] = [history[history.length >> 1], history[history.length - 1]];
  const rate = Math.max(0.5, Math.log(before / bound) / Math.log((now + 1) / (then + 1)) || 0);
  return Math.min(maxTouches - now, Math.max(0, now * (bound / tolerance) ** (1 / rate) - now) + CHECKS);
}
