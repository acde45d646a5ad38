import { crc32, deflateSync } from 'node:zlib';

function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** A data URL. `pixel` gives red, green and blue from 0 to 255, with y running down. */
export function pngUrl(width: number, height: number, pixel: (x: number, y: number) => readonly number[]): string {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(height, header.writeUInt32BE(width));
  const lines = Buffer.alloc((3 * width + 1) * height);
  for (let y = 0, start = 0; y < height; y++, start += 3 * width + 1) {
    for (let x = 0; x < width; x++) lines.set(pixel(x, y), start + 1 + 3 * x);
    // Smooth colours pack far better as differences from the left, which is PNG's filter 1.
    for (let at = start + 3 * width; at > start + 3; at--) lines[at] -= lines[at - 3];
    lines[start] = 1;
  }
  const chunks = [
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(lines, { level: 3 })),
    chunk('IEND', Buffer.alloc(0)),
  ];
  return `data:image/png;base64,${Buffer.concat([Buffer.from('89504e470d0a1a0a', 'hex'), ...chunks]).toString('base64')}`;
}
