// A basis table, in bytes. ../plain-point-kernels.ts gives its layout.
const HEAD = 32;
const RECORD = 160;

export function lastSpan(table: i32): i32 {
  return <i32>load<f64>(table) - 1;
}

/** The number of the span that holds u. */
export function spanOf(table: i32, last: i32, u: f64): i32 {
  // Adding 1.5 · 2³² leaves the whole part in bits 20 and up, which is several times quicker than a conversion.
  const guess = (u - load<f64>(table, 8)) * load<f64>(table, 16) + 6442450944.0;
  let span = (<i32>(reinterpret<u64>(guess) >> 20)) & 0x7fffffff;
  if (span > last) span = guess < 6442450944.0 ? 0 : last;
  while (u < load<f64>(table + span * RECORD, HEAD) && span > 0) span--;
  while (span < last && u >= load<f64>(table + span * RECORD, HEAD + RECORD)) span++;
  return span;
}

/** The address of a span's record. */
export function recordOf(table: i32, span: i32): i32 {
  return table + HEAD + span * RECORD;
}

export function localAt(record: i32, u: f64): f64 {
  return (u - load<f64>(record)) * load<f64>(record, 8) - 0.5;
}

export function plusTimes(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}
