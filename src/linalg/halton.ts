/** Term `index` of the Halton sequence in one base: the index's digits mirrored about the point (equations 20, 21). */
export function halton(index: number, base: number): number {
  let value = 0;
  for (let rest = index, place = 1 / base; rest > 0; rest = Math.floor(rest / base), place /= base) {
    value += (rest % base) * place;
  }
  return value;
}

export interface HaltonPoint {
  readonly u: number;
  readonly v: number;
  /** For a boundary point, its side: 0 is v = 0, and 1 to 3 follow anticlockwise. */
  readonly side?: number;
}

/**
 * Huang and Qian's endless sampling of the unit square (section 5.3): bases 2 and 3 inside, and a share t of the points
 * on the four sides in turn, in base 2 and starting with the corners.
 */
export function* haltonSquare(boundaryShare: number): Generator<HaltonPoint, never> {
  for (let inside = 0, boundary = 0; ;) {
    if (boundary < boundaryShare * (inside + boundary + 1)) {
      const side = boundary % 4;
      const s = halton(boundary >> 2, 2);
      boundary++;
      yield { u: [s, 1, 1 - s, 0][side], v: [0, s, 1, 1 - s][side], side };
    } else {
      inside++;
      yield { u: halton(inside, 2), v: halton(inside, 3) };
    }
  }
}
