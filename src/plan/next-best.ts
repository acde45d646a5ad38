import { variancePeak } from '../filter/variance-peak.js';
import type { Planner } from './planner.js';

/** Equation 18 of Huang and Qian: the touch that shrinks det(Σ) most lies where the variance peaks. */
export function nextBestPlanner(): Planner {
  return { next: ({ estimate, reachable }) => variancePeak(estimate, reachable) };
}
