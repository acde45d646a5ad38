import { median } from '../../linalg/averages.js';

/** The standard deviation of normal values about 0, from their median size. Strays do not move it. */
export const robustSigma = (values: readonly number[]): number => 1.4826 * median(values.map(Math.abs)) || 0;

/** How many standard deviations a normal value exceeds with this chance, up to a half (Abramowitz and Stegun 26.2.22). */
export function normalQuantile(chance: number): number {
  const t = Math.sqrt(-2 * Math.log(chance));
  return t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t));
}

/** The least count that a Poisson variable of this mean reaches with no more than this chance. */
export function poissonQuantile(mean: number, chance: number): number {
  let count = 0;
  for (let term = Math.exp(-mean), below = 0; 1 - below > chance && count < 1000; term *= mean / ++count) below += term;
  return count;
}

/** At most `count` items, evenly spaced in their list. */
export function spaced<T>(items: readonly T[], count: number): T[] {
  const length = Math.min(count, items.length);
  return Array.from({ length }, (_, k) => items[Math.floor((k * items.length) / length)]);
}
