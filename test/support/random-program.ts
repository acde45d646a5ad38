import { Random } from '../../sim/random.js';
import { Basis } from '../../src/spline/basis.js';
import { Surface } from '../../src/spline/surface.js';

/** A saved surface over a box, with control points at random heights or at those of a function, and its height. */
export function warpedBoard({ seed = 1, x = [0, 100], y = [0, 80], warp = 1, spans = 5, shape } = {}) {
  const random = new Random(seed, 7);
  const basis = new Basis([0, 0, 0, ...Array.from({ length: spans + 1 }, (_, k) => k / spans), 1, 1, 1]);
  const surface = Surface.plane(basis, basis, [x[0], y[0], 0], x[1] - x[0], y[1] - y[0]);
  const { controls } = surface;
  for (let at = 0; at < controls.length; at += 3)
    controls[at + 2] = shape?.(controls[at], controls[at + 1]) ?? random.uniform(-warp, warp);
  const share = (value, [low, high]) => Math.max(0, Math.min(1, (value - low) / (high - low)));
  return { surface, units: 'mm', height: (atX, atY) => surface.point(share(atX, x), share(atY, y))[2] };
}

/** The first lines of a random program, which take the tool from a place that is not known to one that is. */
export const OPENING = ['G21 G90 G17 G94 G98', 'G0 Z10', 'G0 X50 Y40', 'F200'];

/** A valid program over x 0 to 100 and y 0 to 80, which mixes units, distance modes, planes, arcs and cycles. */
export function randomProgram(seed, length = 30) {
  const random = new Random(seed, 8);
  const chance = (share) => random.uniform() < share;
  const pick = (...choices) => choices[Math.floor(random.uniform(0, choices.length))];
  const [lines, at] = [[...OPENING], [50, 40, 10]];
  let [scale, isRelative, hasAbsoluteCentres, plane, motion] = [1, false, false, 17, 0];

  const rounded = (millimetres) => Number((millimetres / scale).toFixed(scale === 1 ? 4 : 5));
  const word = (letter, millimetres) => letter + String(rounded(millimetres)).replace(/^(-?)0\./, pick('$10.', '$1.'));
  const axis = (k, value) => {
    const origin = isRelative ? at[k] : 0;
    at[k] = origin + scale * rounded(value - origin);
    return word('XYZ'[k], value - origin);
  };
  const place = (k) =>
    random.uniform(
      ...[
        [25, 75],
        [25, 55],
        [-3, 6],
      ][k],
    );
  const code = (wanted) => (wanted === motion && chance(0.7) ? '' : `G${pick('', '0')}${(motion = wanted)}`);
  const write = (...words) => {
    const text = words.filter(Boolean).join(pick(' ', ' ', ''));
    lines.push((chance(0.1) ? text.toLowerCase() : text) + pick('', '', '', ' (X1 Z-9)', ' M8', ' S900 ; G91'));
  };
  const feed = () => (chance(0.3) ? `F${pick(50, 120, 333.3)}` : '');

  function modes() {
    const words = [];
    if (chance(0.2)) words.push((scale = pick(1, 25.4)) === 1 ? 'G21' : 'G20');
    if (chance(0.3)) {
      isRelative = chance(0.5);
      words.push(isRelative ? 'G91' : 'G90');
    }
    if (chance(0.2)) {
      hasAbsoluteCentres = chance(0.5);
      words.push(hasAbsoluteCentres ? 'G90.1' : 'G91.1');
    }
    if (chance(0.3)) words.push(`G${(plane = pick(17, 17, 18, 19))}`);
    if (words.length > 0 && chance(0.5)) write(...words.splice(0));
    return words;
  }

  function straight() {
    const axes = pick([0], [1], [2], [0, 1], [0, 1], [0, 1, 2], [2, 0]);
    write(...modes(), code(pick(0, 1, 1)), ...axes.map((k) => axis(k, place(k))), feed());
  }

  function arc() {
    const before = modes();
    const [a, b, normal] = { 17: [0, 1, 2], 18: [2, 0, 1], 19: [1, 2, 0] }[plane];
    const [radius, sweep, isClockwise] = [random.uniform(0.5, 5), random.uniform(0.2, 6), chance(0.5)];
    // The centre lies towards the middle of the board, which keeps the tool on it.
    const inwards = Math.atan2([50, 40, 0][b] - at[b], [50, 40, 0][a] - at[a]) + random.uniform(-1, 1);
    const centre = [at[a] + radius * Math.cos(inwards), at[b] + radius * Math.sin(inwards)];
    const end = inwards + Math.PI + (isClockwise ? -sweep : sweep);
    const offsets = [a, b].map((k, n) => word('IJK'[k], centre[n] - (hasAbsoluteCentres ? 0 : at[k])));
    const isFull = chance(0.15);
    const ends = isFull
      ? []
      : [axis(a, centre[0] + radius * Math.cos(end)), axis(b, centre[1] + radius * Math.sin(end))];
    if (isFull || chance(0.3)) ends.push(axis(normal, place(normal)));
    const byRadius = !isFull && Math.abs(sweep - Math.PI) > 0.5 && chance(0.4);
    const shape = byRadius ? [word('R', sweep > Math.PI ? -radius : radius)] : offsets;
    write(...before, code(isClockwise ? 2 : 3), ...ends, ...shape, chance(0.1) && 'P2', feed());
  }

  function cycle() {
    const [before, retract, initial] = [modes().filter((text) => !/G1\d/.test(text)), pick(98, 99), at[2]];
    const [top, depth, kind] = [random.uniform(0.5, 4), random.uniform(4, 6), pick(81, 82, 83)];
    const r = scale * rounded(isRelative ? top - initial : top) + (isRelative ? initial : 0);
    const heights = [word('Z', isRelative ? -depth : top - depth), word('R', isRelative ? top - initial : top)];
    const setting = { 81: '', 82: 'P0.5', 83: word('Q', 1.7) }[kind];
    [plane, motion] = [17, kind];
    write(...before, `G17 G${retract} G${kind}`, axis(0, place(0)), axis(1, place(1)), ...heights, setting, feed());
    while (chance(0.6)) {
      const [k, repeats] = [pick(0, 1), isRelative ? pick(1, 3) : 1];
      const start = at[k];
      write(axis(k, start + (place(k) - start) / repeats), repeats > 1 && `L${repeats}`);
      at[k] = start + repeats * (at[k] - start);
    }
    at[2] = retract === 98 ? Math.max(initial, r) : r;
    if (chance(0.5)) lines.push('G80');
    else write(code(0), axis(2, 5));
  }

  while (lines.length < length) pick(straight, straight, straight, arc, arc, cycle)();
  return `${[...lines, 'G90 G21 G1 Z-1', 'G1 X50 Y40', 'M2'].join('\n')}\n`;
}
