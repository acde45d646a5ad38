import type { Triangle } from './factor-band.js';

/**
 * Overwrites four vectors b with (UᵀU)⁻¹b. A banded solve waits mostly on reading the factor, and this reads each of its
 * entries once for all four.
 */
export function solveFour(upper: Triangle, vectors: readonly Float64Array[]): void {
  const { size } = upper;
  const woven = new Float64Array(4 * size);
  vectors.forEach((vector, lane) => {
    for (let i = 0; i < size; i++) woven[4 * i + lane] = vector[i];
  });
  forward(upper, woven);
  backward(upper, woven);
  vectors.forEach((vector, lane) => {
    for (let i = 0; i < size; i++) vector[i] = woven[4 * i + lane];
  });
}

function forward({ data, size, stride, halfWidth }: Triangle, woven: Float64Array): void {
  for (let i = 0; i < size; i++) {
    const row = i * stride;
    const a = (woven[4 * i] /= data[row]);
    const b = (woven[4 * i + 1] /= data[row]);
    const c = (woven[4 * i + 2] /= data[row]);
    const d = (woven[4 * i + 3] /= data[row]);
    const last = row + Math.min(halfWidth, size - 1 - i);
    for (let k = row + 1, at = 4 * i + 4; k <= last; k++, at += 4) {
      const entry = data[k];
      woven[at] -= a * entry;
      woven[at + 1] -= b * entry;
      woven[at + 2] -= c * entry;
      woven[at + 3] -= d * entry;
    }
  }
}

function backward({ data, size, stride, halfWidth }: Triangle, woven: Float64Array): void {
  for (let i = size - 1; i >= 0; i--) {
    const row = i * stride;
    let a = woven[4 * i];
    let b = woven[4 * i + 1];
    let c = woven[4 * i + 2];
    let d = woven[4 * i + 3];
    const last = row + Math.min(halfWidth, size - 1 - i);
    for (let k = row + 1, at = 4 * i + 4; k <= last; k++, at += 4) {
      const entry = data[k];
      a -= entry * woven[at];
      b -= entry * woven[at + 1];
      c -= entry * woven[at + 2];
      d -= entry * woven[at + 3];
    }
    woven[4 * i] = a / data[row];
    woven[4 * i + 1] = b / data[row];
    woven[4 * i + 2] = c / data[row];
    woven[4 * i + 3] = d / data[row];
  }
}
