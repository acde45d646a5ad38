import { Matrix, solve } from 'ml-matrix';

/** Deviations that change linearly with a motion x: d[k] - rows[k] · x. */
export interface LinearDeviations {
  readonly deviations: Float64Array;
  /** For each deviation in turn, how far each motion moves the surface outward there. */
  readonly rows: Float64Array;
}

/** The softness falls by this factor at each stage, down to the share `FINEST` of the largest deviation. */
const [SHARPENING, FINEST] = [4, 2e-5];
/** A term this many softnesses below the largest has no weight in float64. */
const NEGLIGIBLE = 30;
/** A motion as long as the reach costs this share of the largest deviation. It settles ties, and keeps steps linear. */
const RIDGE = 0.01;

/**
 * The motion that makes the largest of |deviation| + margin least, and that least value. It takes Newton steps on a
 * soft maximum, log Σ exp, which it sharpens in stages.
 * @param margins One for each deviation. They may be negative.
 * @param reach About how far a motion may go before the deviations are no longer linear in it.
 */
export function minimax(
  { deviations, rows }: LinearDeviations,
  margins: Float64Array,
  reach: number,
): { motion: number[]; value: number } {
  const count = deviations.length;
  const size = rows.length / count;
  const left = new Float64Array(count);
  const largest = (motion: readonly number[]): number => {
    let top = -Infinity;
    for (let k = 0; k < count; k++) {
      let deviation = deviations[k];
      for (let j = 0; j < size; j++) deviation -= rows[size * k + j] * motion[j];
      left[k] = deviation;
      top = Math.max(top, Math.abs(deviation) + margins[k]);
    }
    return top;
  };
  let motion = new Array<number>(size).fill(0);
  const before = largest(motion);
  const span = deviations.reduce((most, deviation) => Math.max(most, Math.abs(deviation)), 0);
  const ridge = (2 * RIDGE * span) / reach ** 2;

  const soft = (at: number[], softness: number): { cost: number; slope: number[]; bend: Float64Array } => {
    const top = largest(at);
    const [slope, bend] = [at.map(() => 0), new Float64Array(size * size)];
    let total = 0;
    for (let k = 0; k < count; k++) {
      const below = (Math.abs(left[k]) + margins[k] - top) / softness;
      if (below < -NEGLIGIBLE) continue;
      const [near, far] = [Math.exp(below), Math.exp(below - (2 * Math.abs(left[k])) / softness)];
      total += near + far;
      for (let i = 0; i < size; i++) {
        slope[i] -= Math.sign(left[k]) * (near - far) * rows[size * k + i];
        for (let j = 0; j < size; j++) bend[size * i + j] += (near + far) * rows[size * k + i] * rows[size * k + j];
      }
    }
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++)
        bend[size * i + j] = (bend[size * i + j] - (slope[i] * slope[j]) / total) / (total * softness);
      bend[size * i + i] += ridge + 1e-12 / softness;
    }
    const cost = top + softness * Math.log(total) + (ridge / 2) * Math.hypot(...at) ** 2;
    return { cost, slope: slope.map((sum, i) => sum / total + ridge * at[i]), bend };
  };

  for (let softness = span / SHARPENING; size > 0 && softness > FINEST * span; softness /= SHARPENING) {
    let here = soft(motion, softness);
    for (let steps = 0; steps < 40; steps++) {
      const step = solve(Matrix.from1DArray(size, size, here.bend), Matrix.columnVector(here.slope)).to1DArray();
      if (step.reduce((sum, part, j) => sum + part * here.slope[j], 0) < 1e-3 * softness) break;
      const start = here;
      for (let share = 1; here === start && share > 1e-9; share /= 4) {
        const tried = motion.map((part, j) => part - share * step[j]);
        const there = soft(tried, softness);
        if (there.cost < here.cost) [motion, here] = [tried, there];
      }
      if (here === start) break;
    }
  }
  const value = largest(motion);
  return value < before ? { motion, value } : { motion: motion.fill(0), value: before };
}
