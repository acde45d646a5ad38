import type { ByteSource } from '../../byte-source.js';
import { excerpt } from '../../file-error.js';
import type { XmlElement } from '../../xml.js';

/** One field of a scan's records. Its values come as a stream of bits, least significant first, that packets cut anywhere. */
export class Field {
  /** Of each value. An integer whose least and greatest are the same has none. */
  readonly bits: number;
  private readonly isFloat: boolean;
  private readonly least: number = 0;
  private readonly scale: number;
  private readonly offset: number;
  private bytes = Buffer.alloc(0);
  /** The next bit of `bytes`. */
  private at = 0;
  /** Set for an integer so wide that doubles would round it before its least is added. */
  private readonly wideLeast?: bigint;

  /** @param stream Its place among the streams of a packet. */
  constructor(
    source: ByteSource,
    { name, attributes }: XmlElement,
    readonly stream: number,
  ) {
    const stated: Partial<Record<string, string>> = attributes;
    const {
      type,
      precision,
      minimum = `${-(2n ** 63n)}`,
      maximum = `${2n ** 63n - 1n}`,
      scale = '1',
      offset = '0',
    } = stated;
    const wrong = (): Error => source.error(`its header describes the field ${excerpt(name)} as no number.`);
    this.isFloat = type === 'Float';
    [this.scale, this.offset] = [Number(scale), Number(offset)];
    if (!Number.isFinite(this.scale + this.offset)) throw wrong();
    if (this.isFloat) {
      this.bits = precision === 'single' ? 32 : 64;
      return;
    }
    if (!type?.endsWith('Integer') || ![minimum, maximum].every((limit) => /^\s*[-+]?\d{1,19}\s*$/.test(limit)))
      throw wrong();
    const range = BigInt(maximum) - BigInt(minimum);
    this.bits = range === 0n ? 0 : range.toString(2).length;
    if (range < 0n || this.bits > 64) throw wrong();
    this.least = Number(minimum);
    if (this.bits > 40) this.wideLeast = BigInt(minimum);
  }

  /** How many values have come and are not yet taken. */
  get ready(): number {
    return this.bits === 0 ? Infinity : Math.floor((8 * this.bytes.length - this.at) / this.bits);
  }

  add(bytes: Buffer): void {
    this.bytes = Buffer.concat([this.bytes.subarray(Math.floor(this.at / 8)), bytes]);
    this.at %= 8;
  }

  take(): number {
    const { bytes, bits, at } = this;
    const [first, shift] = [Math.floor(at / 8), at % 8];
    this.at += bits;
    if (this.isFloat) return bits === 32 ? bytes.readFloatLE(first) : bytes.readDoubleLE(first);
    const last = Math.ceil((at + bits) / 8) - 1;
    if (this.wideLeast !== undefined) {
      let packed = 0n;
      for (let k = last; k >= first; k--) packed = (packed << 8n) | BigInt(bytes[k]);
      return Number(BigInt.asUintN(bits, packed >> BigInt(shift)) + this.wideLeast) * this.scale + this.offset;
    }
    if (bits === 0) return this.least * this.scale + this.offset;
    let packed = bytes[last] & (255 >> (8 * (last + 1) - at - bits));
    for (let k = last - 1; k >= first; k--) packed = 256 * packed + bytes[k];
    return (Math.floor(packed / (1 << shift)) + this.least) * this.scale + this.offset;
  }
}
