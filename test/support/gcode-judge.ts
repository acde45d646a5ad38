// A second reader of G-code, which shares nothing with src/gcode, and the comparison of two paths that it has read.

const CYCLES = [73, 81, 82, 83, 85, 89];
const PLANES = { 17: [0, 1, 2], 18: [2, 0, 1], 19: [1, 2, 0] };
const HOME = [0, 0, 50];

/** Points along an arc, within 0.0002 mm of it. `turns` is negative for a clockwise one. */
function arcPoints(from, to, [a, b, normal], centre, turns) {
  const polar = (point) => [point[a] - centre[0], point[b] - centre[1]];
  const [[start, first], [end, last]] = [from, to].map(polar).map(([p, q]) => [Math.atan2(q, p), Math.hypot(p, q)]);
  let sweep = Math.sign(turns) * (end - start);
  while (sweep < 1e-7) sweep += 2 * Math.PI;
  sweep += 2 * Math.PI * (Math.abs(turns) - 1);
  const count = Math.ceil(sweep / Math.sqrt(0.0016 / first));
  return Array.from({ length: count }, (_, k) => {
    const share = (k + 1) / count;
    const [angle, radius, point] = [start + Math.sign(turns) * sweep * share, first + share * (last - first), []];
    point[a] = centre[0] + radius * Math.cos(angle);
    point[b] = centre[1] + radius * Math.sin(angle);
    point[normal] = from[normal] + share * (to[normal] - from[normal]);
    return point;
  });
}

function centreOf(from, to, [a, b], radius, isClockwise) {
  const half = Math.hypot(to[a] - from[a], to[b] - from[b]) / 2;
  const side = (isClockwise ? -1 : 1) * Math.sign(radius);
  const angle = Math.atan2(to[b] - from[b], to[a] - from[a]) + side * Math.acos(Math.min(1, half / Math.abs(radius)));
  return [from[a] + Math.abs(radius) * Math.cos(angle), from[b] + Math.abs(radius) * Math.sin(angle)];
}

/** The straight moves of a program, in mm. Each has the last N word as its `tag`, and a `feed` of 0 if it is a rapid. */
export function movesOf(program) {
  const [moves, modes, kept] = [[], { plane: 17, scale: 1, retract: 98 }, {}];
  let [at, tag, feed, initial] = [HOME, 0, 0, undefined];
  const go = (to, rate) => (moves.push({ tag, from: at, to, feed: rate }), (at = to));
  for (const line of program.split(/\r?\n/)) {
    const [g, word] = [[], {}];
    const bare = line.replace(/\([^)]*\)|;.*|\s/g, '').toUpperCase();
    for (const [, letter, digits] of bare.matchAll(/([A-Z])([-+.\d]+)/g)) {
      if (letter === 'G') g.push(Number(digits));
      else if (letter in word && letter !== 'M') throw new Error(`Two ${letter} words in ${line}`);
      else word[letter] = Number(digits);
    }
    for (const code of g) {
      if (code <= 3 || code === 80 || CYCLES.includes(code)) modes.motion = code;
      if (code <= 3 || code === 80) initial = undefined;
      if (code in PLANES) modes.plane = code;
      if (code === 20 || code === 21) modes.scale = code === 20 ? 25.4 : 1;
      if (code === 90 || code === 91) modes.isRelative = code === 91;
      if (code === 90.1 || code === 91.1) modes.hasAbsoluteCentres = code === 90.1;
      if (code === 98 || code === 99) modes.retract = code;
    }
    const { motion, scale, isRelative } = modes;
    [tag, feed] = [word.N ?? tag, word.F ?? feed];
    if (![...'XYZIJK'].some((letter) => letter in word)) continue;
    const named = (values) => [...'XYZ'].map((letter, k) => (letter in word ? values(word[letter], k) : at[k]));
    const to = named((value, k) => scale * value + (isRelative ? at[k] : 0));
    if (g.includes(28) || g.includes(53)) {
      if (g.includes(28)) go(to, 0);
      go(
        named((value, k) => HOME[k] + (g.includes(53) ? scale * value : 0)),
        0,
      );
    } else if (motion <= 1) {
      if ([...'IJKR'].some((letter) => letter in word)) throw new Error(`An arc's word is left in ${line}`);
      go(to, motion * feed);
    } else if (motion <= 3) {
      const plane = PLANES[modes.plane];
      const centre =
        'R' in word
          ? centreOf(at, to, plane, scale * word.R, motion === 2)
          : plane.slice(0, 2).map((k) => scale * (word['IJK'[k]] ?? 0) + (modes.hasAbsoluteCentres ? 0 : at[k]));
      for (const point of arcPoints(at, to, plane, centre, (motion === 2 ? -1 : 1) * (word.P ?? 1))) go(point, feed);
    } else {
      if (motion === 80) throw new Error(`No motion is in force in ${line}`);
      Object.assign(kept, word);
      initial ??= at[2];
      const top = scale * kept.R + (isRelative ? initial : 0);
      const bottom = scale * kept.Z + (isRelative ? top : 0);
      const step = [to[0] - at[0], to[1] - at[1]];
      if (at[2] < top) go([at[0], at[1], top], 0);
      for (let hole = 0; hole < (word.L ?? 1); hole++) {
        const [x, y] = [at[0] + step[0], at[1] + step[1]];
        go([x, y, at[2]], 0);
        go([x, y, top], 0);
        go([x, y, bottom], feed);
        go([x, y, modes.retract === 98 ? Math.max(initial, top) : top], 0);
      }
    }
  }
  return moves;
}

const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
const within = ({ from, to }, share) => from.map((value, k) => value + share * (to[k] - value));

function distanceTo(point, { from, to }) {
  const [x, y, z] = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
  const [p, q, r] = [point[0] - from[0], point[1] - from[1], point[2] - from[2]];
  const share = Math.max(0, Math.min(1, (p * x + q * y + r * z) / (x * x + y * y + z * z) || 0));
  return Math.sqrt((p - share * x) ** 2 + (q - share * y) ** 2 + (r - share * z) ** 2);
}

/** The furthest that a move of `some` gets from the moves of `others` that have its feed. */
function furthest(some, others) {
  let [most, last] = [0, 0];
  for (const move of some.filter(({ from, to }) => apart(from, to) > 0.005)) {
    for (const point of [move.from, within(move, 0.5), move.to]) {
      let least = Infinity;
      for (let n = 0, start = last; n < others.length && least > most; n++) {
        const k = (start + n) % others.length;
        const distance = others[k].feed === move.feed ? distanceTo(point, others[k]) : Infinity;
        if (distance < least) [least, last] = [distance, k];
      }
      most = Math.max(most, least);
    }
  }
  return most;
}

/**
 * Takes the correction out of the levelled moves, and holds each line's against the original's, both ways.
 * @returns The largest distance, the tag of its line, and the number of lines that were compared.
 */
export function difference(original, levelled, correction, isSkipped = () => false) {
  const byTag = (moves) => moves.reduce((map, move) => ((map[move.tag] ??= []).push(move), map), {});
  const flatten = ([x, y, z]) => [x, y, z - correction(x, y)];
  const fed = (moves) => moves.reduce((sum, { from, to, feed }) => sum + (feed ? apart(from, to) : 0), 0);
  const [before, after, worst] = [byTag(original), byTag(levelled), { distance: 0, tag: undefined, lines: 0 }];
  for (const tag of Object.keys({ ...before, ...after }).map(Number)) {
    if (isSkipped(tag)) continue;
    const [wanted = [], written = []] = [before[tag], after[tag]];
    const flat = written.flatMap((move) => {
      const count = Math.max(2, Math.ceil(2 * Math.hypot(move.to[0] - move.from[0], move.to[1] - move.from[1])));
      const points = Array.from({ length: count + 1 }, (_, k) => flatten(within(move, k / count)));
      return points.slice(1).map((to, k) => ({ from: points[k], to, feed: move.feed }));
    });
    const ends = wanted.length * flat.length > 0 ? apart(wanted.at(-1).to, flat.at(-1).to) : 0;
    // A turn too few or too many lies on the same circle, and shows only in the length.
    const isAsLong = Math.abs(fed(flat) - fed(wanted)) < 0.01 + 0.01 * fed(wanted);
    const distance = isAsLong ? Math.max(ends, furthest(flat, wanted), furthest(wanted, flat)) : Infinity;
    if (!(distance <= worst.distance)) Object.assign(worst, { distance, tag });
    worst.lines++;
  }
  return worst;
}

/** The program with each line's number as its N word. */
export const numbered = (program) =>
  program
    .split(/\r?\n/)
    .map((line, k) => (/^\s*(%|O\d|$)/.test(line) ? line : `N${k + 1} ${line.replace(/^N\d+/, '')}`))
    .join('\n');
