import type { ByteSource } from '../../byte-source.js';

const [HEADER_BYTES, CHECKSUM_BYTES] = [48, 4];

/** CRC-32C, four bytes at a time. */
const CRC = new Int32Array(4 * 256);
for (let k = 0; k < CRC.length; k++) {
  let crc = k < 256 ? k : CRC[k - 256];
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  CRC[k] = crc;
}

function crc32c(bytes: Uint8Array): number {
  let [crc, at] = [-1, 0];
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    crc = CRC[768 + (crc & 255)] ^ CRC[512 + ((crc >>> 8) & 255)] ^ CRC[256 + ((crc >>> 16) & 255)] ^ CRC[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC[(crc ^ bytes[at]) & 255];
  return ~crc >>> 0;
}

/** An E57 file is cut into pages that each end in a checksum. A logical offset leaves those out, and a physical one counts them. */
export class Pages {
  /** The physical offset and the logical length of the XML section. */
  readonly xml: readonly [offset: number, length: number];
  /** In bytes. */
  readonly size: number;
  private readonly page: number;

  constructor(private readonly source: ByteSource) {
    const { size } = source;
    if (size === undefined) throw source.error('E57 cannot be read from a pipe, since its header points to its end.');
    const header = source.takeExactly(HEADER_BYTES, 'the E57 header');
    const [length, xmlOffset, xmlLength, page] = [16, 24, 32, 40].map((at) => Number(header.readBigUInt64LE(at)));
    if (header.readUInt32LE(8) > 1)
      throw source.error(`its header gives E57 version ${header.readUInt32LE(8)}, and only version 1 is read.`);
    if (page < 2 * HEADER_BYTES || page > 1 << 20) throw source.error(`its header gives each page ${page} bytes.`);
    if (length > size) throw source.error(`the file ends at byte ${size} of ${length}. It is cut short.`);
    [this.xml, this.size, this.page] = [[xmlOffset, xmlLength], size, page];
    this.read(0, HEADER_BYTES);
  }

  logical(physical: number): number {
    return physical - CHECKSUM_BYTES * Math.floor(physical / this.page);
  }

  /** `length` bytes from a logical offset, after the checksums of their pages have been checked. */
  read(offset: number, length: number): Buffer {
    const { page, source } = this;
    const payload = page - CHECKSUM_BYTES;
    const [first, end] = [Math.floor(offset / payload), Math.ceil((offset + length) / payload)];
    if (!(offset >= 0 && end * page <= this.size))
      throw source.error(`a section runs past the end of the file, at byte ${this.size}. It is damaged or cut short.`);
    const bytes = Buffer.alloc((end - first) * page);
    source.readAt(first * page, bytes);
    for (let k = 0; k < end - first; k++) {
      if (crc32c(bytes.subarray(k * page, k * page + payload)) !== bytes.readUInt32BE(k * page + payload))
        throw source.error(`the page at byte ${(first + k) * page} fails its checksum. The file is damaged.`);
      bytes.copyWithin(k * payload, k * page, k * page + payload);
    }
    return bytes.subarray(offset - first * payload, offset - first * payload + length);
  }
}
