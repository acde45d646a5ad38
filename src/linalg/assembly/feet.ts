import { localAt, plusTimes, spanAt } from './spans';

/** One B-spline's value in the low lane, and its derivative by t in the high one. */
function spline(at: i32, p1: v128, p2: v128, p3: v128): v128 {
  const low = plusTimes(v128.load64_zero(at, 32), v128.load64_splat(at, 40), p1);
  return f64x2.add(low, plusTimes(f64x2.mul(v128.load64_splat(at, 48), p2), v128.load64_splat(at, 56), p3));
}

function blend(at: i32, b0: v128, b1: v128, b2: v128, b3: v128): v128 {
  const low = plusTimes(f64x2.mul(v128.load64_splat(at), b0), v128.load64_splat(at, 24), b1);
  return f64x2.add(low, plusTimes(f64x2.mul(v128.load64_splat(at, 48), b2), v128.load64_splat(at, 72), b3));
}

export function findFeet(
  rows: i32,
  count: i32,
  tableU: i32,
  tableV: i32,
  controls: i32,
  columns: i32,
  precision: f64,
): void {
  const inU = tableU << 3;
  const inV = tableV << 3;
  for (let row = rows << 3, end = row + 48 * count; row < end; row += 48) {
    let u = load<f64>(row, 24);
    let v = load<f64>(row, 32);
    store<f64>(row, NaN, 40);
    for (let step = 0; step < 8; step++) {
      const spanU = inline.always(spanAt(inU, u));
      const spanV = inline.always(spanAt(inV, v));
      const s = localAt(spanU, u);
      const t = localAt(spanV, v);
      const s1 = f64x2(s, 1);
      const s2 = f64x2(s * s, 2 * s);
      const s3 = f64x2(s * s * s, 3 * s * s);
      const t1 = f64x2(t, 1);
      const t2 = f64x2(t * t, 2 * t);
      const t3 = f64x2(t * t * t, 3 * t * t);
      const b0 = inline.always(spline(spanV, t1, t2, t3));
      const b1 = inline.always(spline(spanV + 32, t1, t2, t3));
      const b2 = inline.always(spline(spanV + 64, t1, t2, t3));
      const b3 = inline.always(spline(spanV + 96, t1, t2, t3));
      // Each of x, y and z holds S and St. The others hold Ss in their low lane.
      let x = f64x2.splat(0);
      let y = x;
      let z = x;
      let xs = x;
      let ys = x;
      let zs = x;
      let at = (controls << 3) + 24 * (<i32>load<f64>(spanU, 16) * columns + <i32>load<f64>(spanV, 16));
      for (let i = 0; i < 4; i++, at += 24 * columns) {
        const a = inline.always(spline(spanU + (i << 5), s1, s2, s3));
        const value = f64x2.shuffle(a, a, 0, 0);
        const slope = f64x2.shuffle(a, a, 1, 1);
        let curve = inline.always(blend(at, b0, b1, b2, b3));
        x = plusTimes(x, value, curve);
        xs = plusTimes(xs, slope, curve);
        curve = inline.always(blend(at + 8, b0, b1, b2, b3));
        y = plusTimes(y, value, curve);
        ys = plusTimes(ys, slope, curve);
        curve = inline.always(blend(at + 16, b0, b1, b2, b3));
        z = plusTimes(z, value, curve);
        zs = plusTimes(zs, slope, curve);
      }
      const rx = load<f64>(row) - f64x2.extract_lane(x, 0);
      const ry = load<f64>(row, 8) - f64x2.extract_lane(y, 0);
      const rz = load<f64>(row, 16) - f64x2.extract_lane(z, 0);
      const ax = f64x2.extract_lane(xs, 0);
      const ay = f64x2.extract_lane(ys, 0);
      const az = f64x2.extract_lane(zs, 0);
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
  width: f64,
  height: f64,
): void {
  const inU = tableU << 3;
  const inV = tableV << 3;
  const perWidth = 1 / width;
  const perHeight = 1 / height;
  for (let row = rows << 3, end = row + 48 * count; row < end; row += 48) {
    const u = load<f64>(row, 24);
    const v = load<f64>(row, 32);
    const spanU = inline.always(spanAt(inU, u));
    const spanV = inline.always(spanAt(inV, v));
    const s = localAt(spanU, u);
    const t = localAt(spanV, v);
    const s1 = f64x2(s, 1);
    const s2 = f64x2(s * s, 2 * s);
    const s3 = f64x2(s * s * s, 3 * s * s);
    const t1 = f64x2(t, 1);
    const t2 = f64x2(t * t, 2 * t);
    const t3 = f64x2(t * t * t, 3 * t * t);
    const b0 = inline.always(spline(spanV, t1, t2, t3));
    const b1 = inline.always(spline(spanV + 32, t1, t2, t3));
    const b2 = inline.always(spline(spanV + 64, t1, t2, t3));
    const b3 = inline.always(spline(spanV + 96, t1, t2, t3));
    let z = f64x2.splat(0);
    let zs = z;
    let at = (controls << 3) + 16 + 24 * (<i32>load<f64>(spanU, 16) * columns + <i32>load<f64>(spanV, 16));
    for (let i = 0; i < 4; i++, at += 24 * columns) {
      const a = inline.always(spline(spanU + (i << 5), s1, s2, s3));
      const curve = inline.always(blend(at, b0, b1, b2, b3));
      z = plusTimes(z, f64x2.shuffle(a, a, 0, 0), curve);
      zs = plusTimes(zs, f64x2.shuffle(a, a, 1, 1), curve);
    }
    const slopeX = f64x2.extract_lane(zs, 0) * load<f64>(spanU, 8) * perWidth;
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
    } else findFeet(row >> 3, 1, tableU, tableV, controls, columns, precision);
  }
}
