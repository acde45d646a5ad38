import { scannersOf, type Config } from '../../config/config.js';
import { SIGMAS_95 } from '../../model/bars/bound.js';
import { fewestTouches, type Outlook } from '../../plan/forecast.js';
import { errorsOf } from '../scan-intake.js';

/** A run with no budget gives up once it has made this many touches and needs this many times the default at best. */
export const GIVE_UP_AFTER = 100;
const HOPELESS = 2;

export interface Prospects extends Outlook {
  readonly maxTouches: number;
  /** One standard deviation of the drift that was taken out. */
  readonly driftSigma: number;
}

export interface OutOfReach {
  readonly why: string;
  readonly isHopeless: boolean;
}

/** Says why a tolerance cannot be met, if that can be foreseen. */
export function outOfReach(config: Config, prospects: Prospects): OutOfReach | undefined {
  const { tolerance, touches, maxTouches, noise, driftSigma } = prospects;
  const because = (cause: string, isHopeless = false): OutOfReach => ({
    why: `The tolerance of ${tolerance} is out of reach: ${cause}`,
    isHopeless: isHopeless && config.stop.maxTouches === undefined && touches >= GIVE_UP_AFTER,
  });
  if (!config.probe) {
    const { systematic } = errorsOf(scannersOf(config)[0]);
    if (SIGMAS_95 * systematic <= tolerance) return undefined;
    return because(
      `the scanner's systematic error of ${systematic} does not average out. Add a probe, or state a smaller ` +
        'scanner.systematic if you have measured it.',
    );
  }
  const { systematic = 0 } = config.probe;
  if (SIGMAS_95 * systematic >= tolerance)
    return because(`probe.systematic of ${systematic} does not average out, however many touches are made.`, true);
  // Early on, more touches still tell much about the drift.
  const shared = Math.hypot(systematic, touches >= GIVE_UP_AFTER ? driftSigma : 0);
  if (SIGMAS_95 * shared >= tolerance)
    return because("the machine's drift cannot be followed closely enough. Let it warm up before the run.", true);

  const without = (bound: number): number => Math.sqrt(Math.max(0, bound ** 2 - (SIGMAS_95 * shared) ** 2));
  const needed = fewestTouches({ ...prospects, tolerance: without(tolerance), bound95: without(prospects.bound95) });
  if (needed.touches <= maxTouches || touches > 0.8 * maxTouches) return undefined;
  const cause = needed.cause === 'noise' ? `a probe with sigma ${Number(noise.toPrecision(3))}` : 'this part';
  return because(
    `${cause} needs ${needed.touches} touches or more for it, and the budget is ${maxTouches}.`,
    needed.touches > HOPELESS * maxTouches,
  );
}
