import { lastSpan, localAt, plusTimes, recordOf, spanOf } from './spans';

/** Works out a cell's polynomials of x, y and z in s and t. Each is 4 x 4 coefficients, and a row has one power of s. */
function expand(spanU: i32, spanV: i32, controls: i32, columns: i32, patch: i32, axisStep: i32): void {
  const corner = (controls << 3) + 24 * (<i32>load<f64>(spanU, 16) * columns + <i32>load<f64>(spanV, 16));
  for (let axis = 0; axis < 3; axis++, patch += axisStep) {
    // The B-splines add up to 1, so the first control point can be taken out, and its size costs no digits.
    const base = load<f64>(corner + (axis << 3));
    for (let at = patch; at < patch + 128; at += 16) v128.store(at, f64x2.splat(0));
    for (let i = 0; i < 4; i++) {
      let low = f64x2.splat(0);
      let high = low;
      for (let j = 0; j < 4; j++) {
        const control = f64x2.splat(load<f64>(corner + 24 * (i * columns + j) + (axis << 3)) - base);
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
}

/** The sum of the lanes of each. */
function sums(a: v128, b: v128): v128 {
  return f64x2.add(f64x2.shuffle(a, b, 0, 2), f64x2.shuffle(a, b, 1, 3));
}

function total(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

/** The polynomials follow a byte for each cell, which says whether they are worked out. All those of x come first. */
function firstPatch(patches: i32, cells: i32): i32 {
  return ((patches << 3) + cells + 63) & ~63;
}

/** Two columns of a polynomial, summed over the powers of s. */
function value(at: i32, s: v128, s2: v128): v128 {
  return plusTimes(
    plusTimes(v128.load(at), v128.load(at, 32), s),
    plusTimes(v128.load(at, 64), v128.load(at, 96), s),
    s2,
  );
}

/** The same for its derivative by s, from 2 s and 3 s². */
function slope(at: i32, d2: v128, d3: v128): v128 {
  return plusTimes(plusTimes(v128.load(at, 32), v128.load(at, 64), d2), v128.load(at, 96), d3);
}

/** Four coefficients of powers of t, with those powers, in two lanes that are still to be added. */
function along(low: v128, high: v128, t01: v128, t23: v128): v128 {
  return plusTimes(f64x2.mul(low, t01), high, t23);
}

export function findFeet(
  rows: i32,
  count: i32,
  tableU: i32,
  tableV: i32,
  controls: i32,
  columns: i32,
  precision: f64,
  patches: i32,
): void {
  const inU = tableU << 3;
  const inV = tableV << 3;
  const lastU = lastSpan(inU);
  const lastV = lastSpan(inV);
  const axisStep = (<i32>(load<f64>(inU) * load<f64>(inV))) << 7;
  const first = firstPatch(patches, axisStep >> 7);
  for (let row = rows << 3, end = row + 48 * count; row < end; row += 48) {
    let u = load<f64>(row, 24);
    let v = load<f64>(row, 32);
    store<f64>(row, NaN, 40);
    for (let step = 0; step < 8; step++) {
      const i = inline.always(spanOf(inU, lastU, u));
      const j = inline.always(spanOf(inV, lastV, v));
      const spanU = recordOf(inU, i);
      const spanV = recordOf(inV, j);
      const s = localAt(spanU, u);
      const t = localAt(spanV, v);
      const s1 = f64x2.splat(s);
      const s2 = f64x2.mul(s1, s1);
      const d2 = f64x2.add(s1, s1);
      const d3 = f64x2.add(f64x2.add(s2, s2), s2);
      const t01 = f64x2(1, t);
      const t23 = f64x2.mul(t01, f64x2.splat(t * t));
      const dt01 = f64x2(0, 1);
      const dt23 = f64x2(2 * t, 3 * t * t);
      const cell = i * (lastV + 1) + j;
      let at = first + (cell << 7);
      if (!load<u8>((patches << 3) + cell)) {
        expand(spanU, spanV, controls, columns, at, axisStep);
        store<u8>((patches << 3) + cell, 1);
      }
      // Each of x, y and z holds S and St. The lanes of the others add up to Ss.
      let low = inline.always(value(at, s1, s2));
      let high = inline.always(value(at + 16, s1, s2));
      const x = inline.always(
        sums(inline.always(along(low, high, t01, t23)), inline.always(along(low, high, dt01, dt23))),
      );
      const xs = along(inline.always(slope(at, d2, d3)), inline.always(slope(at + 16, d2, d3)), t01, t23);
      at += axisStep;
      low = inline.always(value(at, s1, s2));
      high = inline.always(value(at + 16, s1, s2));
      const y = inline.always(
        sums(inline.always(along(low, high, t01, t23)), inline.always(along(low, high, dt01, dt23))),
      );
      const ys = along(inline.always(slope(at, d2, d3)), inline.always(slope(at + 16, d2, d3)), t01, t23);
      at += axisStep;
      low = inline.always(value(at, s1, s2));
      high = inline.always(value(at + 16, s1, s2));
      const z = inline.always(
        sums(inline.always(along(low, high, t01, t23)), inline.always(along(low, high, dt01, dt23))),
      );
      const zs = along(inline.always(slope(at, d2, d3)), inline.always(slope(at + 16, d2, d3)), t01, t23);
      const rx = load<f64>(row) - f64x2.extract_lane(x, 0);
      const ry = load<f64>(row, 8) - f64x2.extract_lane(y, 0);
      const rz = load<f64>(row, 16) - f64x2.extract_lane(z, 0);
      const ax = total(xs);
      const ay = total(ys);
      const az = total(zs);
      const bx = f64x2.extract_lane(x, 1);
      const by = f64x2.extract_lane(y, 1);
      const bz = f64x2.extract_lane(z, 1);
      const e = ax * ax + ay * ay + az * az;
      const f = ax * bx + ay * by + az * bz;
      const g = bx * bx + by * by + bz * bz;
      const p = rx * ax + ry * ay + rz * az;
      const q = rx * bx + ry * by + rz * bz;
      const inverse = 1 / (e * g - f * f);
      const ds = (g * p - f * q) * inverse;
      const dt = (e * q - f * p) * inverse;
      const stride = abs(ds) + abs(dt);
      u += ds / load<f64>(spanU, 8);
      v += dt / load<f64>(spanV, 8);
      if (!(
        stride < 1 &&
        u >= load<f64>(inU, 8) &&
        u <= load<f64>(inU, 24) &&
        v >= load<f64>(inV, 8) &&
        v <= load<f64>(inV, 24)
      ))
        break;
      const distance = (rx * (ay * bz - az * by) + ry * (az * bx - ax * bz) + rz * (ax * by - ay * bx)) * sqrt(inverse);
      if (stride > precision || ds * p + dt * q > 4 * distance * distance + 1e-20 * e) continue;
      store<f64>(row, u, 24);
      store<f64>(row, v, 32);
      store<f64>(row, distance, 40);
      break;
    }
  }
}

/** x and y are linear in u and v, so a first step needs only z. Rows that it does not settle get the full search. */
export function findFeetOnHeights(
  rows: i32,
  count: i32,
  tableU: i32,
  tableV: i32,
  controls: i32,
  columns: i32,
  precision: f64,
  patches: i32,
  width: f64,
  height: f64,
): void {
  const inU = tableU << 3;
  const inV = tableV << 3;
  const lastU = lastSpan(inU);
  const lastV = lastSpan(inV);
  const axisStep = (<i32>(load<f64>(inU) * load<f64>(inV))) << 7;
  const first = firstPatch(patches, axisStep >> 7);
  const perWidth = 1 / width;
  const perHeight = 1 / height;
  for (let row = rows << 3, end = row + 48 * count; row < end; row += 48) {
    const u = load<f64>(row, 24);
    const v = load<f64>(row, 32);
    const i = inline.always(spanOf(inU, lastU, u));
    const j = inline.always(spanOf(inV, lastV, v));
    const spanU = recordOf(inU, i);
    const spanV = recordOf(inV, j);
    const s = localAt(spanU, u);
    const t = localAt(spanV, v);
    const s1 = f64x2.splat(s);
    const s2 = f64x2.mul(s1, s1);
    const d2 = f64x2.add(s1, s1);
    const d3 = f64x2.add(f64x2.add(s2, s2), s2);
    const t01 = f64x2(1, t);
    const t23 = f64x2.mul(t01, f64x2.splat(t * t));
    const dt01 = f64x2(0, 1);
    const dt23 = f64x2(2 * t, 3 * t * t);
    const cell = i * (lastV + 1) + j;
    let at = first + (cell << 7);
    if (!load<u8>((patches << 3) + cell)) {
      expand(spanU, spanV, controls, columns, at, axisStep);
      store<u8>((patches << 3) + cell, 1);
    }
    at += 2 * axisStep;
    const low = inline.always(value(at, s1, s2));
    const high = inline.always(value(at + 16, s1, s2));
    const z = inline.always(
      sums(inline.always(along(low, high, t01, t23)), inline.always(along(low, high, dt01, dt23))),
    );
    const zs = along(inline.always(slope(at, d2, d3)), inline.always(slope(at + 16, d2, d3)), t01, t23);
    const slopeX = total(zs) * load<f64>(spanU, 8) * perWidth;
    const slopeY = f64x2.extract_lane(z, 1) * load<f64>(spanV, 8) * perHeight;
    const rise = load<f64>(row, 16) - f64x2.extract_lane(z, 0);
    const cosineSquared = 1 / (1 + slopeX * slopeX + slopeY * slopeY);
    const du = rise * cosineSquared * slopeX * perWidth;
    const dv = rise * cosineSquared * slopeY * perHeight;
    // As in the full search, the step must be short beside a span, and at most twice the distance.
    if (
      abs(du) * load<f64>(spanU, 8) + abs(dv) * load<f64>(spanV, 8) <= precision &&
      cosineSquared >= 0.2 &&
      u + du >= load<f64>(inU, 8) &&
      u + du <= load<f64>(inU, 24) &&
      v + dv >= load<f64>(inV, 8) &&
      v + dv <= load<f64>(inV, 24)
    ) {
      store<f64>(row, u + du, 24);
      store<f64>(row, v + dv, 32);
      store<f64>(row, rise * sqrt(cosineSquared), 40);
    } else findFeet(row >> 3, 1, tableU, tableV, controls, columns, precision, patches);
  }
}
