import { cross, norm, pointAt, scale, subtract } from '../../linalg/vector.js';

export interface MeshData {
  readonly points: Float64Array;
  readonly triangles: Uint32Array;
  readonly sigmas?: Float64Array;
  /** One line of ASCII, with the units and the chord tolerance. */
  readonly note: string;
}

/** Binary, and so in single precision. */
export function meshStl({ points, triangles, note }: MeshData): Buffer {
  const bytes = Buffer.alloc(84 + (50 * triangles.length) / 3);
  bytes.write(note.padEnd(80), 0, 80, 'ascii');
  bytes.writeUInt32LE(triangles.length / 3, 80);
  for (let k = 0, at = 84; k < triangles.length; k += 3, at += 2) {
    const [a, b, c] = [0, 1, 2].map((corner) => pointAt(points, triangles[k + corner]));
    const normal = cross(subtract(b, a), subtract(c, a));
    for (const vector of [scale(normal, 1 / (norm(normal) || 1)), a, b, c])
      for (const value of vector) at = bytes.writeFloatLE(value, at);
  }
  return bytes;
}

export function meshObj({ points, triangles, note }: MeshData): Buffer {
  const blocks = [Buffer.from(`# ${note}\n`)];
  for (const [letter, numbers] of [
    ['v', points],
    ['f', triangles.map((corner) => corner + 1)],
  ] as const) {
    for (let start = 0; start < numbers.length; start += 30_000) {
      let text = '';
      for (let at = start; at < Math.min(numbers.length, start + 30_000); at += 3)
        text += `${letter} ${numbers[at]} ${numbers[at + 1]} ${numbers[at + 2]}\n`;
      blocks.push(Buffer.from(text));
    }
  }
  return Buffer.concat(blocks);
}

export function meshPly({ points, triangles, sigmas, note }: MeshData): Buffer {
  const [vertices, faces] = [points.length / 3, triangles.length / 3];
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `comment ${note}`,
    `element vertex ${vertices}`,
    ...['x', 'y', 'z'].map((axis) => `property double ${axis}`),
    ...(sigmas ? ['property float sigma'] : []),
    `element face ${faces}`,
    'property list uchar int vertex_indices',
    'end_header\n',
  ].join('\n');
  const bytes = Buffer.alloc(header.length + (sigmas ? 28 : 24) * vertices + 13 * faces);
  let at = bytes.write(header, 'ascii');
  for (let k = 0; k < vertices; k++) {
    for (let axis = 0; axis < 3; axis++) at = bytes.writeDoubleLE(points[3 * k + axis], at);
    if (sigmas) at = bytes.writeFloatLE(sigmas[k], at);
  }
  triangles.forEach((corner, k) => (at = bytes.writeInt32LE(corner, k % 3 === 0 ? bytes.writeUInt8(3, at) : at)));
  return bytes;
}
