import { appendFileSync, writeFileSync } from 'node:fs';
import { namedPart } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';

export const FRANKE = namedPart('franke');

/** Points on the Franke part, with a noise of 0.1 in height. With `columns`, in sweep order, and otherwise at random. */
export function frankeCloud(count, columns) {
  const [random, points] = [new Random(1), new Float64Array(3 * count)];
  for (let k = 0; k < count; k++) {
    const [u, v] = columns ? [(k % columns) / columns, k / count] : [random.uniform(), random.uniform()];
    points.set([100 * u, 100 * v, FRANKE.height(100 * u, 100 * v) + random.gaussian(0.1)], 3 * k);
  }
  return points;
}

export function writePly(path, points) {
  const properties = ['x', 'y', 'z'].map((axis) => `property float ${axis}\n`).join('');
  const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${points.length / 3}\n${properties}end_header\n`;
  writeFileSync(path, Buffer.concat([Buffer.from(header), Buffer.from(new Float32Array(points).buffer)]));
}

export function writeText(path, points) {
  for (let start = 0; start < points.length; start += 300_000) {
    const words = Array.from(
      points.subarray(start, start + 300_000),
      (value, at) => value.toFixed(4) + (at % 3 === 2 ? '\n' : ' '),
    );
    appendFileSync(path, words.join(''));
  }
}
