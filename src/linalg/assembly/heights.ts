// Each loop is kept short, so that the processor can have several points under way at once. None takes a count of 0.
import { along, expand, slope, sums, total, value } from './patches';
import { lastSpan, localAt, plusTimes, recordOf, spanOf } from './spans';

/** In bytes. ../plain-height-kernels.ts gives the layout. */
const PLACE = 48;

export function placePoints(
  points: i32,
  count: i32,
  tableU: i32,
  tableV: i32,
  width: f64,
  height: f64,
  places: i32,
): void {
  const inU = tableU << 3;
  const inV = tableV << 3;
  const lastU = lastSpan(inU);
  const lastV = lastSpan(inV);
  const perSide = f64x2(1 / width, 1 / height);
  const spans = f64x2(lastU + 1, lastV + 1);
  const half = f64x2.splat(0.5);
  // Adding 1.5 · 2⁵² leaves the nearest whole number in the low bits.
  const whole = f64x2.splat(6755399441055744.0);
  let at = points << 3;
  let to = places << 3;
  const end = at + 24 * count;
  do {
    const uv = f64x2.mul(v128.load(at), perSide);
    const guess = f64x2.add(f64x2.sub(f64x2.mul(uv, spans), half), whole);
    let i = <i32>min<u32>(i32x4.extract_lane(guess, 0), lastU);
    let j = <i32>min<u32>(i32x4.extract_lane(guess, 2), lastV);
    const spanU = v128.load(recordOf(inU, i));
    const spanV = v128.load(recordOf(inV, j));
    let perSpan = f64x2.shuffle(spanU, spanV, 1, 3);
    let st = f64x2.sub(f64x2.mul(f64x2.sub(uv, f64x2.shuffle(spanU, spanV, 0, 2)), perSpan), half);
    // The guess is right if the knots are even.
    if (!i64x2.all_true(f64x2.le(f64x2.abs(st), half))) {
      i = spanOf(inU, lastU, f64x2.extract_lane(uv, 0));
      j = spanOf(inV, lastV, f64x2.extract_lane(uv, 1));
      perSpan = f64x2(load<f64>(recordOf(inU, i), 8), load<f64>(recordOf(inV, j), 8));
      st = f64x2(
        localAt(recordOf(inU, i), f64x2.extract_lane(uv, 0)),
        localAt(recordOf(inV, j), f64x2.extract_lane(uv, 1)),
      );
    }
    v128.store(to, st);
    v128.store(to, f64x2.mul(perSpan, perSide), 16);
    store<f64>(to, load<f64>(at, 16), 32);
    // The cell's number is 32 bits wide here, and a double in the twin.
    store<i32>(to, i * (lastV + 1) + j, 40);
    to += PLACE;
  } while ((at += 24) < end);
}

function addRow(at: i32, w: v128, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, plusTimes(v128.load(at), w, a));
  v128.store(at, plusTimes(v128.load(at, 16), w, b), 16);
  v128.store(at, plusTimes(v128.load(at, 32), w, c), 32);
  v128.store(at, plusTimes(v128.load(at, 48), w, d), 48);
}

export function sumHeights(places: i32, count: i32, cells: i32): f64 {
  let squares: f64 = 0;
  let place = places << 3;
  const end = place + PLACE * count;
  do {
    const s = v128.load64_splat(place);
    const t = v128.load64_splat(place, 8);
    const z = v128.load64_splat(place, 32);
    const square = f64x2.mul(t, t);
    const t01 = f64x2.replace_lane(t, 0, 1);
    const t23 = f64x2.mul(t01, square);
    const t45 = f64x2.mul(t23, square);
    const t67 = f64x2.mul(t45, square);
    const at = (cells << 3) + 576 * load<i32>(place, 40);
    const s2 = f64x2.mul(s, s);
    const s3 = f64x2.mul(s2, s);
    inline.always(addRow(at, f64x2.splat(1), t01, t23, t45, t67));
    inline.always(addRow(at + 64, s, t01, t23, t45, t67));
    inline.always(addRow(at + 128, s2, t01, t23, t45, t67));
    inline.always(addRow(at + 192, s3, t01, t23, t45, t67));
    inline.always(addRow(at + 256, f64x2.mul(s2, s2), t01, t23, t45, t67));
    inline.always(addRow(at + 320, f64x2.mul(s2, s3), t01, t23, t45, t67));
    inline.always(addRow(at + 384, f64x2.mul(s3, s3), t01, t23, t45, t67));
    const z01 = f64x2.mul(z, t01);
    const z23 = f64x2.mul(z, t23);
    const s01 = f64x2.mul(s, z01);
    const s23 = f64x2.mul(s, z23);
    inline.always(addRow(at + 448, f64x2.splat(1), z01, z23, s01, s23));
    inline.always(addRow(at + 512, s2, z01, z23, s01, s23));
    squares += f64x2.extract_lane(f64x2.mul(z, z), 0);
  } while ((place += PLACE) < end);
  return squares;
}

export function expandHeights(tableU: i32, tableV: i32, controls: i32, columns: i32, polynomials: i32): void {
  const inU = tableU << 3;
  const inV = tableV << 3;
  for (let i = 0, at = polynomials << 3; i <= lastSpan(inU); i++)
    for (let j = 0; j <= lastSpan(inV); j++, at += 128)
      expand(recordOf(inU, i), recordOf(inV, j), (controls + 2) << 3, columns, at);
}

export function distancesToHeights(
  points: i32,
  count: i32,
  places: i32,
  polynomials: i32,
  width: f64,
  height: f64,
  precision: f64,
  distances: i32,
): void {
  const end = (places << 3) + PLACE * count;
  const dt01 = f64x2(0, 1);
  const twoThree = f64x2(2, 3);
  let place = places << 3;
  do {
    const s1 = v128.load64_splat(place);
    const t = v128.load64_splat(place, 8);
    const s2 = f64x2.mul(s1, s1);
    const d2 = f64x2.add(s1, s1);
    const d3 = f64x2.add(f64x2.add(s2, s2), s2);
    const t01 = f64x2.replace_lane(t, 0, 1);
    const t12 = f64x2.mul(t01, t);
    const t23 = f64x2.mul(t12, t);
    const at = (polynomials << 3) + (load<i32>(place, 40) << 7);
    const low = inline.always(value(at, s1, s2));
    const high = inline.always(value(at + 16, s1, s2));
    const z = inline.always(along(low, high, t01, t23));
    const zs = inline.always(along(inline.always(slope(at, d2, d3)), inline.always(slope(at + 16, d2, d3)), t01, t23));
    const zt = inline.always(along(low, high, dt01, f64x2.mul(t12, twoThree)));
    v128.store(place, f64x2.mul(inline.always(sums(zs, zt)), v128.load(place, 16)));
    store<f64>(place, load<f64>(place, 32) - total(z), 32);
  } while ((place += PLACE) < end);
  const middle = f64x2(width / 2, height / 2);
  let at = points << 3;
  let to = distances << 3;
  place = places << 3;
  do {
    const slopes = v128.load(place);
    const rise = load<f64>(place, 32);
    const squares = f64x2.mul(slopes, slopes);
    const cosineSquared = 1 / (1 + total(squares));
    const step = f64x2.mul(slopes, f64x2.splat(rise * cosineSquared));
    const stride = f64x2.abs(f64x2.mul(step, v128.load(place, 16)));
    const isInside = i64x2.all_true(f64x2.le(f64x2.abs(f64x2.sub(f64x2.add(v128.load(at), step), middle)), middle));
    const isShort = total(stride) <= precision && cosineSquared >= 0.2;
    store<f32>(to, isInside && isShort ? <f32>(rise * sqrt(cosineSquared)) : NaN);
    at += 24;
    to += 4;
  } while ((place += PLACE) < end);
}
