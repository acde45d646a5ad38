export type Vec3 = readonly [x: number, y: number, z: number];

export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const cross = (a: Vec3, b: Vec3): Vec3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const scale = (a: Vec3, factor: number): Vec3 => [a[0] * factor, a[1] * factor, a[2] * factor];

/** a + distance · direction */
export const along = (a: Vec3, direction: Vec3, distance: number): Vec3 => [
  a[0] + direction[0] * distance,
  a[1] + direction[1] * distance,
  a[2] + direction[2] * distance,
];

export const subtract = (a: Vec3, b: Vec3): Vec3 => along(a, b, -1);

export const norm = (a: Vec3): number => Math.sqrt(dot(a, a));

export const unit = (a: Vec3): Vec3 => scale(a, 1 / norm(a));

export const pointAt = (packed: Float64Array | Float32Array, index: number): Vec3 => [
  packed[3 * index],
  packed[3 * index + 1],
  packed[3 * index + 2],
];

/** The x, y, z triples with these numbers. */
export function picked(points: Float64Array, numbers: Uint32Array): Float64Array {
  const some = new Float64Array(3 * numbers.length);
  for (let k = 0; k < numbers.length; k++) {
    some[3 * k] = points[3 * numbers[k]];
    some[3 * k + 1] = points[3 * numbers[k] + 1];
    some[3 * k + 2] = points[3 * numbers[k] + 2];
  }
  return some;
}

export const clamp = (value: number, low: number, high: number): number =>
  value < low ? low : value > high ? high : value;

export const innerProduct = (a: Float64Array, b: Float64Array): number => dotOf(a, 0, b, 0, a.length);

/** The inner product of so many entries of a from i on, and of b from j on. */
export function dotOf(a: Float64Array, i: number, b: Float64Array, j: number, length: number): number {
  // Four running sums, because each addition has to wait for the one before it.
  let sum0 = 0;
  let sum1 = 0;
  let sum2 = 0;
  let sum3 = 0;
  const end = i + length;
  for (; i + 3 < end; i += 4, j += 4) {
    sum0 += a[i] * b[j];
    sum1 += a[i + 1] * b[j + 1];
    sum2 += a[i + 2] * b[j + 2];
    sum3 += a[i + 3] * b[j + 3];
  }
  for (; i < end; i++, j++) sum0 += a[i] * b[j];
  return sum0 + sum1 + (sum2 + sum3);
}

/** Adds a multiple of one vector to another, and returns that. */
export function addScaled(sum: Float64Array, other: Float64Array, weight: number): Float64Array {
  for (let k = 0; k < sum.length; k++) sum[k] += weight * other[k];
  return sum;
}

/** The number of the step between rising lines that holds a value. Beyond either end it is the nearest step. */
export function cellAt(lines: Float64Array, value: number): number {
  let [low, high] = [0, lines.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (lines[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}
