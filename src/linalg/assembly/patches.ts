import { plusTimes } from './spans';

/**
 * Works out a cell's polynomial of one coordinate in s and t. It has 4 x 4 coefficients, and a row has one power of s.
 * @param controls The address of that coordinate in the net's first control point.
 */
export function expand(spanU: i32, spanV: i32, controls: i32, columns: i32, patch: i32): void {
  const corner = controls + 24 * (<i32>load<f64>(spanU, 16) * columns + <i32>load<f64>(spanV, 16));
  // The B-splines add up to 1, so the first control point can be taken out, and its size costs no digits.
  const base = load<f64>(corner);
  for (let at = patch; at < patch + 128; at += 16) v128.store(at, f64x2.splat(0));
  for (let i = 0; i < 4; i++) {
    let low = f64x2.splat(0);
    let high = low;
    for (let j = 0; j < 4; j++) {
      const control = f64x2.splat(load<f64>(corner + 24 * (i * columns + j)) - base);
      low = plusTimes(low, control, v128.load(spanV + (j << 5), 32));
      high = plusTimes(high, control, v128.load(spanV + (j << 5), 48));
    }
    for (let p = 0, at = patch; p < 4; p++, at += 32) {
      const factor = v128.load64_splat(spanU + (i << 5) + (p << 3), 32);
      v128.store(at, plusTimes(v128.load(at), factor, low));
      v128.store(at, plusTimes(v128.load(at, 16), factor, high), 16);
    }
  }
  store<f64>(patch, load<f64>(patch) + base);
}

/** The sum of the lanes of each. */
export function sums(a: v128, b: v128): v128 {
  return f64x2.add(f64x2.shuffle(a, b, 0, 2), f64x2.shuffle(a, b, 1, 3));
}

export function total(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

/** Two columns of a polynomial, summed over the powers of s. */
export function value(at: i32, s: v128, s2: v128): v128 {
  return plusTimes(
    plusTimes(v128.load(at), v128.load(at, 32), s),
    plusTimes(v128.load(at, 64), v128.load(at, 96), s),
    s2,
  );
}

/** The same for its derivative by s, from 2 s and 3 s². */
export function slope(at: i32, d2: v128, d3: v128): v128 {
  return plusTimes(plusTimes(v128.load(at, 32), v128.load(at, 64), d2), v128.load(at, 96), d3);
}

/** Four coefficients of powers of t, with those powers, in two lanes that are still to be added. */
export function along(low: v128, high: v128, t01: v128, t23: v128): v128 {
  return plusTimes(f64x2.mul(low, t01), high, t23);
}
