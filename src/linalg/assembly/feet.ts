import { along, expand, slope, sums, total, value } from './patches';
import { lastSpan, localAt, recordOf, spanOf } from './spans';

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
  // The polynomials follow a byte for each cell, which says whether they are worked out. All those of x come first.
  const first = ((patches << 3) + (axisStep >> 7) + 63) & ~63;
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
        for (let axis = 0; axis < 3; axis++)
          expand(spanU, spanV, (controls + axis) << 3, columns, at + axis * axisStep);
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
