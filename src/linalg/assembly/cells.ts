import { lastSpan, localAt, plusTimes, recordOf, spanOf } from './spans';

export function sumCells(rows: i32, count: i32, tableU: i32, tableV: i32, sums: i32, axes: i32): void {
  const inU = tableU << 3;
  const inV = tableV << 3;
  const lastU = lastSpan(inU);
  const lastV = lastSpan(inV);
  const size = (56 + 16 * axes) << 3;
  for (let row = rows << 3, end = row + 48 * count; row < end; row += 48) {
    const u = load<f64>(row);
    const v = load<f64>(row, 8);
    const i = inline.always(spanOf(inU, lastU, u));
    const j = inline.always(spanOf(inV, lastV, v));
    const spanU = recordOf(inU, i);
    const spanV = recordOf(inV, j);
    const s = f64x2.splat(localAt(spanU, u));
    const t = localAt(spanV, v);
    const square = f64x2.splat(t * t);
    const t01 = f64x2.replace_lane(f64x2.splat(1), 1, t);
    const t23 = f64x2.mul(t01, square);
    const t45 = f64x2.mul(t23, square);
    const t67 = f64x2.mul(t45, square);
    const weight = v128.load64_splat(row, 16);
    let at = (sums << 3) + size * (i * (lastV + 1) + j);
    for (let p = 0, w = weight; p < 7; p++, at += 64, w = f64x2.mul(w, s)) {
      v128.store(at, plusTimes(v128.load(at), w, t01));
      v128.store(at, plusTimes(v128.load(at, 16), w, t23), 16);
      v128.store(at, plusTimes(v128.load(at, 32), w, t45), 32);
      v128.store(at, plusTimes(v128.load(at, 48), w, t67), 48);
    }
    for (let axis = 0; axis < axes; axis++) {
      let w = f64x2.mul(weight, v128.load64_splat(row + (axis << 3), 24));
      for (let p = 0; p < 4; p++, at += 32, w = f64x2.mul(w, s)) {
        v128.store(at, plusTimes(v128.load(at), w, t01));
        v128.store(at, plusTimes(v128.load(at, 16), w, t23), 16);
      }
    }
  }
}
