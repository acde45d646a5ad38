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
export function randomCrease(seed) {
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
