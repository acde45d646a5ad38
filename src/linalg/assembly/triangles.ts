import { plusTimes } from './spans';

/** A row of a motion, applied to a point. */
function moved(row: i32, point: i32): f64 {
  return (
    load<f64>(row) * load<f64>(point) +
    load<f64>(row, 8) * load<f64>(point, 8) +
    load<f64>(row, 16) * load<f64>(point, 16) +
    load<f64>(row, 24)
  );
}

/** The point's distances from two planes. */
function beyond(at: i32, x: v128, y: v128, z: v128): v128 {
  const low = plusTimes(v128.load(at, 96), v128.load(at), x);
  return f64x2.add(low, plusTimes(f64x2.mul(v128.load(at, 32), y), v128.load(at, 64), z));
}

export function findTriangles(
  points: i32,
  count: i32,
  frame: i32,
  planes: i32,
  starts: i32,
  listed: i32,
  feet: i32,
): void {
  const motion = frame << 3;
  const perPitch = load<f64>(motion, 96);
  const mask = <i32>load<f64>(motion, 112);
  const end = (points << 3) + 24 * count;
  // The buckets are looked up in a loop of their own, in which the waits for memory overlap.
  for (let point = points << 3, foot = feet << 3; point < end; point += 24, foot += 16) {
    const x = inline.always(moved(motion, point));
    const y = inline.always(moved(motion + 32, point));
    const z = inline.always(moved(motion + 64, point));
    store<f64>(point, x);
    store<f64>(point, y, 8);
    store<f64>(point, z, 16);
    const hash = (<i32>(x * perPitch) * 73856093 + <i32>(y * perPitch) * 19349663 + <i32>(z * perPitch)) & mask;
    store<i64>(foot, load<i64>((starts << 3) + (hash << 2)));
  }
  const zero = f64x2.splat(0);
  for (let point = points << 3, foot = feet << 3; point < end; point += 24, foot += 16) {
    const x = v128.load64_splat(point);
    const y = v128.load64_splat(point, 8);
    const z = v128.load64_splat(point, 16);
    let least = v128.load64_splat(motion, 104);
    let nearest = i32x4.splat(-1);
    const last = (listed << 3) + (load<i32>(foot, 4) << 2);
    for (let entry = (listed << 3) + (load<i32>(foot) << 2); entry < last; entry += 4) {
      const at = (planes << 3) + (load<i32>(entry) << 7);
      const first = inline.always(beyond(at, x, y, z));
      const others = inline.always(beyond(at + 16, x, y, z));
      const either = f64x2.pmax(f64x2.pmax(others, zero), f64x2.shuffle(first, others, 1, 2));
      const outside = f64x2.pmax(either, f64x2.shuffle(either, either, 1, 0));
      // Only the low lane counts from here on.
      const squared = plusTimes(f64x2.mul(first, first), outside, outside);
      nearest = v128.bitselect(v128.load32_splat(entry), nearest, f64x2.lt(squared, least));
      least = f64x2.pmin(least, squared);
    }
    const triangle = i32x4.extract_lane(nearest, 0);
    store<f64>(foot, -1);
    if (triangle < 0) continue;
    const first = inline.always(beyond((planes << 3) + (triangle << 7), x, y, z));
    const others = f64x2.lt(inline.always(beyond((planes << 3) + (triangle << 7) + 16, x, y, z)), zero);
    if (i64x2.all_true(others) && f64x2.extract_lane(first, 1) < 0) store<f64>(foot, triangle);
    store<f64>(foot, f64x2.extract_lane(first, 0), 8);
  }
}
