import type { Part, Range, TrueFace } from '../../sim/part.js';

/** A face's surface with no edge, as a part that fills the face's box. */
export function faceAlone(face: TrueFace): Part {
  const [steps, { x, y }] = [100, face.box];
  // A ball at the rim of the box rests on the surface a little outside it.
  const at = ([low, high]: Range, k: number): number => low + (high - low) * ((1.2 * k) / steps - 0.1);
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i <= steps; i++) {
    for (let j = 0; j <= steps; j++) {
      const z = face.height(at(x, i), at(y, j));
      if (!Number.isNaN(z)) [low, high] = [Math.min(low, z), Math.max(high, z)];
    }
  }
  const betweenSamples = 0.01 * (high - low);
  return {
    bounds: { x, y, z: [low - betweenSamples, high + betweenSamples] },
    height: (atX, atY) => face.height(atX, atY),
  };
}
