import { Random } from '../random.js';
import { CENTRE, pointsAlong, type Design, type Divide, type Feature } from './design.js';
import { disc, distanceTo, halfPlane, placed, rectangle, waisted } from './outline.js';
import type { Outline, Point, Pulley } from './outline.js';
import type { Curving } from './surfaces.js';

const KINDS = ['pocket', 'pocket', 'boss', 'boss', 'hemisphere', 'cap', 'hole', 'step', 'roof'] as const;
type Kind = (typeof KINDS)[number];

/** The narrowest strip of plate that is left between a feature and any other edge, in mm. */
const LAND = 8;
const STREAM = 9;

const pick = <Item>(random: Random, items: readonly Item[]): Item => items[Math.floor(random.uniform(0, items.length))];
const stepHeight = (random: Random): number => random.uniform(2, 12);

/** Corners on an ellipse, at uneven angles. */
function polygon(random: Random, a: number, b: number): Pulley[] {
  const count = pick(random, [5, 6, 7]);
  return Array.from({ length: count }, (_, k) => {
    const angle = (2 * Math.PI * (k + random.uniform(-0.2, 0.2))) / count;
    return [a * Math.cos(angle), b * Math.sin(angle), 0];
  });
}

function plateOutline(random: Random, angle: number): Outline {
  const draw = (low: number, high: number): number => random.uniform(low, high);
  const shape = pick(random, [
    () => waisted(draw(28, 32), draw(23, 27), draw(17, 20), draw(10, 16)),
    () => rectangle(draw(90, 100), draw(60, 85), draw(5, 20)),
    () => rectangle(draw(90, 100), draw(60, 85)),
    () => polygon(random, draw(52, 56), draw(42, 52)),
    () => undefined,
  ])();
  return shape ? placed(shape, CENTRE, angle) : disc(...CENTRE, draw(45, 52));
}

function curvingOf(random: Random): Curving {
  const [k, angle] = [random.uniform(0.03, 0.08), random.uniform(0, Math.PI)];
  return {
    arch: [random.uniform(-2, 5), random.uniform(-2, 5)],
    wave: [random.uniform(0.1, 0.7), k * Math.cos(angle), k * Math.sin(angle), random.uniform(0, 2 * Math.PI)],
  };
}

/** It runs across the plate's length, so that it cuts even a waisted plate in two and no more. */
function divideOf(random: Random, kind: 'step' | 'roof', lengthwise: number): Divide {
  const along = random.uniform(-18, 18);
  const at: Point = [CENTRE[0] + along * Math.cos(lengthwise), CENTRE[1] + along * Math.sin(lengthwise)];
  const angle = lengthwise + random.uniform(-0.4, 0.4) + pick(random, [0, Math.PI]);
  return kind === 'step'
    ? { kind, at, angle, height: stepHeight(random) }
    : { kind, at, angle, slope: random.uniform(0.08, 0.25) * pick(random, [1, 1, -1]) };
}

/** A feature and its outline. `size`, from 0 to 1, runs from the smallest of its kind to the largest. */
function featureOf(random: Random, kind: Exclude<Kind, Divide['kind']>, at: Point, size: number): [Feature, Outline] {
  const sized = (low: number, high: number): number => low + size * (high - low);
  if (kind === 'hemisphere' || kind === 'cap') {
    const radius = kind === 'cap' ? sized(11, 26) : sized(8, 16);
    const edgeDegrees = kind === 'cap' ? random.uniform(18, 35) : random.uniform(80, 88);
    return [{ kind: 'dome', at, radius, edgeDegrees }, disc(...at, radius)];
  }
  if (kind === 'hole') {
    const outline = disc(...at, sized(4, 10));
    return [{ kind, outline }, outline];
  }
  const [width, corner] = [sized(16, 32), pick(random, [undefined, 0, random.uniform(2, 6)])];
  const outline =
    corner === undefined
      ? disc(...at, 0.55 * width)
      : placed(rectangle(width * random.uniform(1, 1.5), width, corner), at, random.uniform(0, Math.PI));
  return [{ kind, outline, height: stepHeight(random) }, outline];
}

/** One plate in eight is bare. The others have one to three features, as far as there is room for them. */
export function randomDesign(seed: number): Design {
  const random = new Random(seed, STREAM);
  const lengthwise = random.uniform(-0.3, 0.3) + pick(random, [0, 0.5, 1, 1.5]) * Math.PI;
  const outline = plateOutline(random, lengthwise);
  const kinds = Array.from({ length: pick(random, [0, 1, 1, 1, 2, 2, 3, 3]) }, () => pick(random, KINDS));
  const across = kinds.find((kind) => kind === 'step' || kind === 'roof');
  const divide = across && divideOf(random, across, lengthwise);

  const curves = [...outline.curves, ...(divide ? halfPlane(divide.at, divide.angle, 150).curves : [])];
  const [features, taken]: [Feature[], Outline[]] = [[], []];
  const fits = (candidate: Outline): boolean =>
    pointsAlong(candidate).every(
      ([x, y]) =>
        outline.contains(x, y) &&
        !taken.some((other) => other.contains(x, y)) &&
        curves.every((curve) => distanceTo(curve, x, y) >= LAND),
    ) && !taken.some((other) => candidate.contains(...other.curves[0].at(0)));
  for (const kind of kinds) {
    if (kind === 'step' || kind === 'roof') continue;
    for (let tries = 0, size = random.uniform(0.3, 1); tries < 300; tries++, size *= 0.985) {
      const [feature, around] = featureOf(random, kind, [random.uniform(10, 90), random.uniform(10, 90)], size);
      if (!fits(around)) continue;
      features.push(feature);
      taken.push(around);
      curves.push(...around.curves);
      break;
    }
  }
  return {
    outline,
    divide,
    features,
    thickness: stepHeight(random),
    curving: random.uniform() < 0.6 ? curvingOf(random) : undefined,
    tilt: random.uniform() < 0.5 ? [random.uniform(-0.002, 0.002), random.uniform(-0.002, 0.002)] : undefined,
    margin: random.uniform(10.5, 19.5),
  };
}
