import type { Measurements } from '../../evidence/measurements.js';

/** The errors of a face's scans that only touches could take out. */
export interface UncheckedScan {
  /** The one that sets the frame. */
  readonly scanner: number;
  readonly systematic: number;
  /** Whether touches on other faces have shown that error, which is then larger than was stated. */
  readonly isShown: boolean;
  /** For each scan: its noise, and how far off its farthest kept point lies. */
  readonly extremes: readonly { readonly sigma: number; readonly farthest: number }[];
}

/** @param bias How far off touches on other faces have shown the scanners to be. */
export function uncheckedScan({ gate, scans }: Measurements, bias: number): UncheckedScan | undefined {
  const alone = gate.inModel.length > 0 ? [] : scans.filter(({ kept }) => kept > 0);
  if (alone.length === 0) return undefined;
  const { systematic } = alone[0].errors;
  return {
    scanner: scans.indexOf(alone[0]),
    systematic: Math.max(systematic, bias),
    isShown: bias > systematic,
    extremes: alone.map(({ errors, farthest }) => ({ sigma: errors.sigma, farthest })),
  };
}
