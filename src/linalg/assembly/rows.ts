export function addScaled(to: i32, from: i32, factor: f64, length: i32): void {
  const factors = f64x2.splat(factor);
  let a = to << 3;
  let b = from << 3;
  for (; length >= 4; length -= 4, a += 32, b += 32) {
    v128.store(a, f64x2.add(v128.load(a), f64x2.mul(factors, v128.load(b))));
    v128.store(a, f64x2.add(v128.load(a, 16), f64x2.mul(factors, v128.load(b, 16))), 16);
  }
  for (; length > 0; length--, a += 8, b += 8) store<f64>(a, load<f64>(a) + factor * load<f64>(b));
}

export function dot(first: i32, second: i32, length: i32): f64 {
  let a = first << 3;
  let b = second << 3;
  let low = f64x2.splat(0);
  let high = low;
  for (; length >= 4; length -= 4, a += 32, b += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(a), v128.load(b)));
    high = f64x2.add(high, f64x2.mul(v128.load(a, 16), v128.load(b, 16)));
  }
  low = f64x2.add(low, high);
  let sum = f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1);
  for (; length > 0; length--, a += 8, b += 8) sum += load<f64>(a) * load<f64>(b);
  return sum;
}

export function finishBlock(block: i32, halfWidth: i32, product: i32, width: i32): i32 {
  const stride = halfWidth + 4;
  for (let r = 0; r < 4; r++) {
    const row = block + r * stride;
    addScaled(row, product + r * width + r, -1, halfWidth - r);
    for (let s = 0; s < r; s++) {
      const from = block + s * stride + r - s;
      addScaled(row, from, -load<f64>(from << 3), halfWidth + 1);
    }
    const pivot = load<f64>(row << 3);
    if (!(pivot > 0)) return 0;
    // The pair may take in the first of the zeros after the row.
    const reciprocal = f64x2.splat(1 / sqrt(pivot));
    for (let at = row << 3, end = (row + halfWidth) << 3; at <= end; at += 16) {
      v128.store(at, f64x2.mul(v128.load(at), reciprocal));
    }
  }
  return 1;
}
