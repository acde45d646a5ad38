import { formulaPart, gaussian } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';

/** A gentle swell with two to four bumps, dents and ridges of random place, size and height. */
export function randomPart(seed) {
  const random = new Random(seed, 7);
  const draw = (low, high) => random.uniform(low, high);
  const [swell, kx, ky, px, py] = [draw(0.5, 3), draw(1, 4), draw(1, 4), draw(0, 6), draw(0, 6)];
  const features = Array.from({ length: Math.floor(draw(2, 5)) }, () => {
    const [cx, cy, angle] = [draw(0.1, 0.9), draw(0.1, 0.9), draw(0, Math.PI)];
    const height = draw(0.7, 3) * (draw(0, 1) < 0.5 ? -1 : 1);
    const [size, stretch, isRidge] = [draw(0.06, 0.16), draw(1, 2), draw(0, 1) < 0.25];
    return (x, y) => {
      const across = (x - cx) * Math.cos(angle) + (y - cy) * Math.sin(angle);
      const along = (y - cy) * Math.cos(angle) - (x - cx) * Math.sin(angle);
      return height * (isRidge ? 0.6 * Math.tanh(across / (1.3 * size)) : gaussian(across, along / stretch, size));
    };
  });
  return formulaPart((x, y) =>
    features.reduce((sum, feature) => sum + feature(x, y), swell * Math.sin(kx * x + px) * Math.cos(ky * y + py)),
  );
}

/** A gentle swell with one kink across it, at a random place and angle, and straight or curved. */
function randomCrease(seed) {
  const random = new Random(seed, 8);
  const draw = (low, high) => random.uniform(low, high);
  const [cx, cy, angle, bend] = [draw(0.3, 0.7), draw(0.3, 0.7), draw(0, Math.PI), Math.max(0, draw(-1, 1))];
  const [slope, swell, k] = [draw(3, 10) * (draw(0, 1) < 0.5 ? -1 : 1), draw(0.2, 1), draw(1, 4)];
  return formulaPart((x, y) => {
    const across = (x - cx) * Math.cos(angle) + (y - cy) * Math.sin(angle);
    const along = (y - cy) * Math.cos(angle) - (x - cx) * Math.sin(angle);
    return slope * Math.abs(across + bend * along ** 2) + swell * Math.sin(k * (x + y));
  });
}

/** Lengths along and across a line of a given angle through a given place. */
const turned = (cx, cy, angle) => (x, y) => [
  (x - cx) * Math.cos(angle) + (y - cy) * Math.sin(angle),
  (y - cy) * Math.cos(angle) - (x - cx) * Math.sin(angle),
];

const swellOf = (draw) => {
  const [height, kx, ky, px, py] = [draw(0.5, 3), draw(1, 3), draw(1, 3), draw(0, 6), draw(0, 6)];
  return (x, y) => height * Math.sin(kx * x + px) * Math.cos(ky * y + py);
};

/** Each takes a source of even random numbers and gives a formula. The shapes are of unlike kinds on purpose. */
const SHAPES = {
  /** The back of a swept, tapered and twisted aerofoil, from just behind its nose. */
  blade(draw) {
    const [height, nose, sweep] = [draw(15, 30), draw(0.15, 0.3), draw(0, 0.2)];
    const [taper, twist] = [draw(0.1, 0.4), draw(-15, 15)];
    return (x, y) => {
      const chord = x + sweep * y * y;
      return height * Math.sqrt(chord + nose) * (1.3 - chord) * (1 - taper * y) + twist * (x - 0.5) * y;
    };
  },
  /** A piece of a sphere, off centre. */
  cap(draw) {
    const [radius, cx, cy] = [draw(1.1, 2.5), draw(0.4, 0.6), draw(0.4, 0.6)];
    return (x, y) => 100 * (Math.sqrt(radius ** 2 - (x - cx) ** 2 - (y - cy) ** 2) - radius);
  },
  /** Three plane waves, 60 to 200 mm long. */
  waves(draw) {
    const waves = [0, 1, 2].map(() => {
      const [along, height, length, phase] = [turned(0, 0, draw(0, Math.PI)), draw(0.5, 2), draw(0.6, 2), draw(0, 6)];
      return (x, y) => height * Math.sin((2 * Math.PI * along(x, y)[0]) / length + phase);
    });
    return (x, y) => waves.reduce((sum, wave) => sum + wave(x, y), 0);
  },
  /** A board that is bowed and twisted by a few tenths of a millimetre. */
  board(draw) {
    const [bow, sag, twist, swell] = [draw(-0.5, 0.5), draw(-0.5, 0.5), draw(-0.4, 0.4), swellOf(draw)];
    return (x, y) => bow * (x - 0.5) ** 2 + sag * (y - 0.5) ** 2 + twist * x * y + 0.03 * swell(1.5 * x, 1.5 * y);
  },
  /** A swell with one dent, 25 to 45 mm wide, that ends at a rim. */
  dent(draw) {
    const [swell, from] = [swellOf(draw), turned(draw(0.25, 0.75), draw(0.25, 0.75), draw(0, Math.PI))];
    const [depth, radius, stretch] = [draw(0.5, 2), draw(0.16, 0.24), draw(1, 1.3)];
    return (x, y) => {
      const [along, across] = from(x, y);
      return swell(x, y) - depth * Math.max(0, 1 - ((along / stretch) ** 2 + across ** 2) / radius ** 2) ** 4;
    };
  },
  /** A round boss on a tilted plate. Two arcs join them, so the curvature jumps three times. */
  boss(draw) {
    const [cx, cy, top, run] = [draw(0.4, 0.6), draw(0.4, 0.6), draw(0.08, 0.16), draw(14, 22)];
    const [height, tilt] = [draw(1.5, 4), draw(-1, 1)];
    const radius = (run ** 2 + height ** 2) / (4 * height);
    const rise = (distance) => radius - Math.sqrt(radius ** 2 - Math.max(0, distance) ** 2);
    return (x, y) => {
      const out = 100 * (Math.hypot(x - cx, y - cy) - top);
      return tilt * x + (out < run / 2 ? height - rise(out) : rise(run - out));
    };
  },
  /** Rough all over, as a casting is: sixty plane waves, 10 to 200 mm long, the shorter the lower. */
  rough(draw) {
    const waves = Array.from({ length: 60 }, () => {
      const [along, length, phase] = [turned(0, 0, draw(0, Math.PI)), 0.1 * 20 ** draw(0, 1), draw(0, 6)];
      return (x, y) => 0.5 * length ** 1.7 * Math.sin((2 * Math.PI * along(x, y)[0]) / length + phase);
    });
    return (x, y) => waves.reduce((sum, wave) => sum + wave(x, y), 0);
  },
};

/** For each family, its part of any seed. */
export const FAMILIES = {
  random: randomPart,
  crease: randomCrease,
  /** A faint crease among bumps, which they could hide. */
  mixed(seed) {
    const [bumps, crease] = [randomPart(seed), randomCrease(seed)];
    return formulaPart((x, y) => bumps.height(100 * x, 100 * y) + 0.4 * crease.height(100 * x, 100 * y));
  },
  ...Object.fromEntries(
    Object.entries(SHAPES).map(([name, shape], stream) => [
      name,
      (seed) => {
        const random = new Random(seed, 20 + stream);
        return formulaPart(shape((low, high) => random.uniform(low, high)));
      },
    ]),
  ),
};
