import { crc32, deflateSync } from 'node:zlib';

function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** Smooth colours pack far better as differences from the left, which is PNG's filter 1. */
function writeLine(row: Uint8Array, lines: Uint8Array, start: number): void {
  lines[start] = 1;
  for (let at = 0; at < row.length; at++) lines[start + 1 + at] = row[at] - (at < 3 ? 0 : row[at - 3]);
}

/** A data URL. `rgb` has red, green and blue of each pixel, row by row from the top. */
export function pngUrl(width: number, height: number, rgb: Uint8Array): string {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(height, header.writeUInt32BE(width));
  const lines = Buffer.alloc((3 * width + 1) * height);
  for (let y = 0; y < height; y++)
    writeLine(rgb.subarray(3 * width * y, 3 * width * (y + 1)), lines, (3 * width + 1) * y);
  const chunks = [
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(lines, { level: 3 })),
    chunk('IEND', Buffer.alloc(0)),
  ];
  return `data:image/png;base64,${Buffer.concat([Buffer.from('89504e470d0a1a0a', 'hex'), ...chunks]).toString('base64')}`;
}
