import { DeviceError, type Batch } from '../device.js';

export type FrameFormat = 'float32' | 'float64';

/** Turns packed little-endian numbers into points: x, y, z, or for a profile scanner x, z. */
export class FrameDecoder {
  private readonly Kind: Float32ArrayConstructor | Float64ArrayConstructor;
  private readonly pointBytes: number;
  private rest: Uint8Array = new Uint8Array(0);

  /** @param framed Whether each chunk is one message, which must then hold whole points. */
  constructor(
    private readonly format: FrameFormat,
    private readonly profiles: boolean,
    private readonly framed: boolean,
  ) {
    this.Kind = format === 'float32' ? Float32Array : Float64Array;
    this.pointBytes = this.Kind.BYTES_PER_ELEMENT * (profiles ? 2 : 3);
  }

  get midPoint(): boolean {
    return this.rest.length > 0;
  }

  push(chunk: Uint8Array): Batch {
    const { Kind, pointBytes, format } = this;
    if (this.framed && chunk.length % pointBytes !== 0) {
      throw new DeviceError(
        `a frame of ${chunk.length} bytes is no whole number of ${format} points, which have ${pointBytes} each. Check scanner.format.`,
      );
    }
    let bytes = chunk;
    if (this.midPoint || chunk.byteOffset % Kind.BYTES_PER_ELEMENT !== 0) {
      bytes = new Uint8Array(this.rest.length + chunk.length);
      bytes.set(this.rest);
      bytes.set(chunk, this.rest.length);
    }
    const whole = bytes.length - (bytes.length % pointBytes);
    this.rest = Uint8Array.from(bytes.subarray(whole));
    const numbers = new Kind(bytes.buffer as ArrayBuffer, bytes.byteOffset, whole / Kind.BYTES_PER_ELEMENT);
    if (!this.profiles) return numbers;
    const points = new Kind(1.5 * numbers.length);
    for (let k = 0; k < numbers.length / 2; k++)
      [points[3 * k], points[3 * k + 2]] = [numbers[2 * k], numbers[2 * k + 1]];
    return points;
  }
}
