import type { Position } from '../drivers/device.js';
import type { Part } from './part.js';
import { distance, dot, minus } from './vector.js';

/** In millimetres: the centre and the diameter that the name `sphere` stands for. */
const USUAL = [50, 50, 20, 25];
const NUMBER = String.raw`-?\d{1,6}(?:\.\d{1,9})?`;
const NAME = new RegExp(`^sphere(?::((?:${NUMBER},){3}${NUMBER}))?$`);

/** The part that `sphere` or `sphere:X,Y,Z,DIAMETER` names. */
export function namedSphere(name: string): Part | undefined {
  const match = NAME.exec(name);
  const [x, y, z, diameter] = match?.at(1)?.split(',').map(Number) ?? USUAL;
  return match && diameter > 0 ? referenceSphere([x, y, z], diameter) : undefined;
}

/** A sphere that stands free, with nothing under it. */
export function referenceSphere(centre: Position, diameter: number): Part {
  const radius = diameter / 2;
  const [x, y, z] = centre.map((at) => [at - radius, at + radius] as const);
  return {
    bounds: { x, y, z },
    height: (atX, atY) => centre[2] + Math.sqrt(radius ** 2 - (atX - centre[0]) ** 2 - (atY - centre[1]) ** 2),
    solid: {
      distance: (point) => Math.max(0, distance(centre, point) - radius),
      firstContact(from, to, ballRadius) {
        const [start, run] = [minus(from, centre), minus(to, from)];
        const [a, b, c] = [dot(run, run), dot(start, run), dot(start, start) - (radius + ballRadius) ** 2];
        if (c <= 0) return 0;
        const share = (-b - Math.sqrt(b * b - a * c)) / a;
        return share >= 0 && share <= 1 ? share : undefined;
      },
    },
  };
}
