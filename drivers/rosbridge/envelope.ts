import { Decoder, setSizeLimits } from 'cbor-x';
import { DeviceError } from '../device.js';
import { isFields, type Fields } from '../ros/fields.js';

/** The most characters that the fragments of one message may add up to, and the most fragments. */
export const [MAX_JOINED, MAX_FRAGMENTS] = [96 * 2 ** 20, 100_000];

// Without these, an array that claims a hundred million items is allocated before the data turn out to be missing.
setSizeLimits({ maxArraySize: 1 << 20, maxMapSize: 1 << 10, maxObjectSize: 1 << 10 });
const cbor = new Decoder({ useRecords: false, mapsAsObjects: true });

/** A string, which stays as it is, or one of the numbers that Python writes and JSON lacks. */
const NOT_JSON = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\b(?:NaN|Infinity)\b/g;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(text.replace(NOT_JSON, (found) => (found.startsWith('"') ? found : 'null')));
  }
}

/** Turns rosbridge's frames into whole messages: text is JSON, binary is CBOR, and fragments are joined. */
export class Envelopes {
  /** Messages that could not be parsed, or of which a fragment never came. */
  broken = 0;
  /** Messages that came in fragments. */
  joined = 0;
  private parts = new Map<number, string>();
  private size = 0;

  open(frame: string | Uint8Array): Fields | undefined {
    let message: unknown;
    try {
      message = typeof frame === 'string' ? parseJson(frame) : cbor.decode(frame);
    } catch {
      // Counted below.
    }
    if (isFields(message)) return message.op === 'fragment' ? this.join(message) : message;
    this.broken++;
    return undefined;
  }

  /** Gives up on a message that is only partly there. */
  abandon(): void {
    if (this.parts.size > 0) this.broken++;
    [this.parts, this.size] = [new Map<number, string>(), 0];
  }

  /** Servers give every message the same id, and a total that may have a fraction. */
  private join({ data, num, total }: Fields): Fields | undefined {
    const count = Math.floor(Number(total));
    if (typeof data !== 'string' || typeof num !== 'number' || !(Number.isInteger(num) && num >= 0 && num < count)) {
      this.broken++;
      return undefined;
    }
    if (this.parts.has(num) || (num === 0 && this.parts.has(count - 1))) this.abandon();
    if (count > MAX_FRAGMENTS || (this.size += data.length) > MAX_JOINED) {
      throw new DeviceError(
        `a message in ${count} fragments is over the limit of 96 MB or 100,000 fragments. Publish smaller clouds.`,
      );
    }
    const { parts } = this;
    if (parts.set(num, data).size < count) return undefined;
    [this.parts, this.size] = [new Map<number, string>(), 0];
    this.joined++;
    return this.open(Array.from({ length: count }, (_, k) => parts.get(k) ?? '').join(''));
  }
}
