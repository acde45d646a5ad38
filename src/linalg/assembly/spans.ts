// A basis table, in bytes. ../plain-point-kernels.ts gives its layout.
export const HEAD = 32;
export const RECORD = 160;

/** The address of the record of the span that holds u. */
export function spanAt(table: i32, u: f64): i32 {
  const last = <i32>load<f64>(table) - 1;
  let span = <i32>((u - load<f64>(table, 8)) * load<f64>(table, 16));
  span = span < 0 ? 0 : span > last ? last : span;
  while (span > 0 && u < load<f64>(table + span * RECORD, HEAD)) span--;
  while (span < last && u >= load<f64>(table + span * RECORD, HEAD + RECORD)) span++;
  return table + HEAD + span * RECORD;
}

export function localAt(span: i32, u: f64): f64 {
  return (u - load<f64>(span)) * load<f64>(span, 8) - 0.5;
}

export function plusTimes(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}
