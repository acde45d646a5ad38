import type { Surface } from '../spline/surface.js';
import { Field } from '../filter/field.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { TouchEvidence } from './touch-evidence.js';

/** The size of a place, on a patch of unit area. */
const PLACE = 0.04;
/** Residuals count as misfit when their squares exceed what noise explains by this many standard errors. */
const SIGNIFICANT = 5;

/** Place by place, the square of what the touches show and the surface does not follow. */
export function touchMisfit(touches: readonly TouchEvidence[], fitted: Estimate, aspect: number): Field {
  const sums = [0, 1, 2, 3].map(() => new Field(aspect));
  for (const touch of touches) {
    const { u, v, heightSigma } = touch;
    const residual = touch.residual(fitted.surface);
    // The surface bends towards each touch, which leaves this share of an error in its residual.
    const free = Math.max(0, 1 - fitted.variance(u, v) / heightSigma ** 2);
    sums[0].add(u, v, free);
    sums[1].add(u, v, (residual / heightSigma) ** 2);
    sums[2].add(u, v, residual ** 2);
    sums[3].add(u, v, residual ** 4);
  }
  const [free, sigmas, squares, fourths] = sums.map((field) => field.gathered(PLACE).values);
  return sums[0].map((_, node) => {
    const excess = sigmas[node] - free[node];
    if (!(excess > SIGNIFICANT * (Math.sqrt(2 * free[node]) + 1))) return 0;
    // Weighted by size, because a step's misfit lies along one line and the touches beside it show none.
    return (fourths[node] / squares[node]) * (excess / sigmas[node]);
  });
}

/** A touch that is held back may yet be right, so the error bars around it are as wide as it is far off. */
export function doubtAround(doubted: readonly TouchEvidence[], surface: Surface, aspect: number): Field {
  const squares = new Field(aspect);
  for (const touch of doubted) squares.add(touch.u, touch.v, (touch.residual(surface) / 2) ** 2);
  return doubted.length > 0 ? squares.gathered(PLACE) : squares;
}
