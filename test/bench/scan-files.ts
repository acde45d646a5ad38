import { writeFileSync } from 'node:fs';
import { Random } from '../../sim/random.js';
import { hills, nominalOf, objText } from '../support/nominals.js';
import { randomPose, scanOf } from '../support/scanned-part.js';

/** Writes a free-form sheet of 12,800 triangles, and returns what writes a scan of it, in place or 2 mm and 2 degrees off. */
export function sheetFiles(meshPath) {
  const nominal = nominalOf(hills());
  writeFileSync(meshPath, objText(nominal.mesh));
  return (path, count, isMoved) => {
    const random = new Random(count);
    const points = scanOf(nominal, random, count, {
      noise: 0.02,
      pose: isMoved ? randomPose(random, nominal, 2, 2) : undefined,
    });
    const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${count}\n${[...'xyz'].map((axis) => `property float ${axis}\n`).join('')}end_header\n`;
    writeFileSync(path, Buffer.concat([Buffer.from(header), Buffer.from(Float32Array.from(points).buffer)]));
    return path;
  };
}
