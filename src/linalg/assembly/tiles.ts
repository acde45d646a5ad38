export function multiplyTiles(
  out: i32,
  left: i32,
  leftRowStep: i32,
  leftStep: i32,
  right: i32,
  rightStep: i32,
  terms: i32,
  tiles: i32,
  skew: i32,
): void {
  const row1 = leftRowStep << 3;
  const row2 = 2 * row1;
  const row3 = 3 * row1;
  const stepA = leftStep << 3;
  const stepB = rightStep << 3;
  const outRow = tiles << 5;
  for (let tile = 0; tile < tiles; tile++) {
    const first = tile * skew;
    let a = (left << 3) + first * stepA;
    let b = (right << 3) + first * stepB + (tile << 5);
    let low0 = f64x2.splat(0);
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    let high0 = low0;
    let high1 = low0;
    let high2 = low0;
    let high3 = low0;
    for (let k = first; k < terms; k++, a += stepA, b += stepB) {
      const low = v128.load(b);
      const high = v128.load(b, 16);
      let factor = v128.load64_splat(a);
      low0 = f64x2.add(low0, f64x2.mul(factor, low));
      high0 = f64x2.add(high0, f64x2.mul(factor, high));
      factor = v128.load64_splat(a + row1);
      low1 = f64x2.add(low1, f64x2.mul(factor, low));
      high1 = f64x2.add(high1, f64x2.mul(factor, high));
      factor = v128.load64_splat(a + row2);
      low2 = f64x2.add(low2, f64x2.mul(factor, low));
      high2 = f64x2.add(high2, f64x2.mul(factor, high));
      factor = v128.load64_splat(a + row3);
      low3 = f64x2.add(low3, f64x2.mul(factor, low));
      high3 = f64x2.add(high3, f64x2.mul(factor, high));
    }
    const to = (out << 3) + (tile << 5);
    storeRow(to, low0, high0);
    storeRow(to + outRow, low1, high1);
    storeRow(to + 2 * outRow, low2, high2);
    storeRow(to + 3 * outRow, low3, high3);
  }
}

function storeRow(at: i32, low: v128, high: v128): void {
  v128.store(at, low);
  v128.store(at, high, 16);
}
