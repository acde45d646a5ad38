import { MILLIMETRES } from '../formats/units.js';
import type { Config } from './config.js';

/** The shape of a probe that hangs straight down, in the run's units. */
export interface Stylus {
  readonly tipRadius: number;
  readonly shaftRadius: number;
  /** From the centre of the ball up to the underside of the probe's body. */
  readonly stylusLength: number;
  readonly bodyRadius: number;
}

/**
 * In millimetres, those of a common router probe. The body then clears any slope up to 62 degrees, which is steeper than
 * a touch from above can measure.
 */
const USUAL = { shaftRadius: 2, stylusLength: 30, bodyRadius: 16 };

export function stylusOf({ probe, units }: Pick<Config, 'probe' | 'units'>): Stylus {
  const stated = (key: keyof typeof USUAL): number => probe?.[key] ?? USUAL[key] / MILLIMETRES[units];
  return {
    tipRadius: probe?.tipRadius ?? 0,
    shaftRadius: stated('shaftRadius'),
    stylusLength: stated('stylusLength'),
    bodyRadius: stated('bodyRadius'),
  };
}
