/** Adding this leaves a whole number in a double's low 32 bits, which is quicker than a conversion. */
const SHIFT: f64 = 4503599627370496;

function addTo(at: i32, terms: v128): void {
  v128.store(at, f64x2.add(v128.load(at), terms));
}

export function sumVoxels(
  points: i32,
  single: i32,
  from: i32,
  count: i32,
  frame: i32,
  heads: i32,
  links: i32,
  records: i32,
): i32 {
  const settings = frame << 3;
  const size = single ? 12 : 24;
  const origin = v128.load(settings);
  const scale = v128.load(settings, 24);
  const last = v128.load(settings, 96);
  const bottom = load<f64>(settings, 16);
  const layers = load<f64>(settings, 40);
  const rows = load<f64>(settings, 112);
  const firstHead = heads << 3;
  const firstRecord = (records << 3) - 96;
  for (let k = from, at = (points << 3) + from * size; k < count; k++, at += size) {
    let xy = single ? f64x2.promote_low_f32x4(v128.load64_zero(at)) : v128.load(at);
    let z = single ? <f64>load<f32>(at, 8) : load<f64>(at, 16);
    xy = f64x2.mul(f64x2.sub(xy, origin), scale);
    z = (z - bottom) * layers;
    if (!(z >= load<f64>(settings, 64))) continue;
    if (!(z <= load<f64>(settings, 88))) continue;
    let cell = f64x2.floor(xy);
    // Nearly every point is over the region itself, and needs neither the margin nor a clamp.
    if (!i64x2.all_true(v128.and(f64x2.ge(cell, f64x2.splat(0)), f64x2.le(cell, last)))) {
      if (!i64x2.all_true(v128.and(f64x2.ge(xy, v128.load(settings, 48)), f64x2.le(xy, v128.load(settings, 72)))))
        continue;
      cell = f64x2.pmin(f64x2.pmax(cell, f64x2.splat(0)), last);
    }
    const layer = floor(z);
    const place = f64x2.extract_lane(cell, 0) * rows + f64x2.extract_lane(cell, 1);
    let link = load<i32>(firstHead + ((<i32>reinterpret<i64>(place + SHIFT)) << 2));
    let record = firstRecord + 96 * link;
    while (link !== 0) {
      if (load<f64>(record, 8) === layer) break;
      link = load<i32>((links << 3) + (link << 2) - 4);
      record = firstRecord + 96 * link;
    }
    if (link === 0) {
      store<f64>(settings, place, 120);
      store<f64>(settings, layer, 128);
      return k;
    }
    xy = f64x2.sub(xy, cell);
    const zz = f64x2.splat(z - layer);
    const yz = f64x2.shuffle(xy, zz, 1, 2);
    addTo(record + 16, f64x2.shuffle(f64x2.splat(1), xy, 0, 2));
    addTo(record + 32, yz);
    addTo(record + 48, f64x2.mul(f64x2.shuffle(xy, xy, 0, 0), xy));
    addTo(record + 64, f64x2.mul(f64x2.shuffle(xy, xy, 1, 0), yz));
    addTo(record + 80, f64x2.mul(yz, zz));
  }
  return count;
}
