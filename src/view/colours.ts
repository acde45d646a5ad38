import { clamp, type Vec3 } from '../linalg/vector.js';
import { ticks } from './figures.js';
import { markup, type Markup } from './markup.js';

export type Quantity = 'uncertainty' | 'height' | 'residual';

/** Viridis, cividis and a blue-to-orange scale. Each can be read with any kind of colour blindness. */
const RAMPS: Record<Quantity, readonly number[]> = {
  uncertainty: [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725],
  height: [0x00224e, 0x2a3f6d, 0x575d6d, 0x7d7c78, 0xa59c74, 0xd2c060, 0xfee838],
  residual: [0x2166ac, 0x6fa8d0, 0xf2f2f0, 0xf5a95b, 0xb35806],
};

/** Paul Tol's light scheme, whose colours can be told apart with colour blindness, and carry dark text. */
const FACE_COLOURS = [0x77aadd, 0xeedd88, 0x44bb99, 0xffaabb, 0x99ddff, 0xbbcc33, 0xee8866, 0xaaaa00];
export const TABLE_ON_PAPER: Vec3 = [236, 238, 241];

export function faceColour(face: number): Vec3 {
  const rgb = FACE_COLOURS[face % FACE_COLOURS.length];
  return [rgb >> 16, (rgb >> 8) & 255, rgb & 255];
}

export const cssColour = (rgb: readonly number[]): string => `rgb(${rgb.join(' ')})`;

/** From a quantity's values to colours. Uncertainty is on a logarithmic scale, and residuals are on one centred on 0. */
export class ColourScale {
  readonly low: number;
  readonly high: number;

  /** @param values Those that the scale must span. NaN is passed over. */
  constructor(
    readonly quantity: Quantity,
    values: Float32Array | Float64Array,
  ) {
    const sorted = values.filter(Number.isFinite).sort();
    const at = (share: number): number => sorted.at(Math.round(share * (sorted.length - 1))) ?? 0;
    const reach = Math.max(-at(0.005), at(0.995), 1e-12);
    const least = Math.max(at(0), at(1) / 1000, 1e-12);
    [this.low, this.high] =
      quantity === 'residual'
        ? [-reach, reach]
        : quantity === 'height'
          ? [at(0), Math.max(at(1), at(0) + 1e-9)]
          : [least, Math.max(at(1), 1.5 * least)];
  }

  /** Red, green and blue from 0 to 255. */
  colour(value: number): Vec3 {
    const ramp = RAMPS[this.quantity];
    const place = clamp(this.shareOf(value) || 0, 0, 1) * (ramp.length - 1);
    const k = Math.min(ramp.length - 2, Math.floor(place));
    const channel = (shift: number): number =>
      ((ramp[k] >> shift) & 255) * (k + 1 - place) + ((ramp[k + 1] >> shift) & 255) * (place - k);
    return [channel(16), channel(8), channel(0)];
  }

  legend(caption: string): Markup {
    const { quantity, low, high } = this;
    const stops = RAMPS[quantity].map(
      (rgb, k, { length }) =>
        markup`<stop offset="${k / (length - 1)}" stop-color="#${rgb.toString(16).padStart(6, '0')}"/>`,
    );
    const labels = ticks(low, high, quantity === 'residual' ? 5 : 4, quantity === 'uncertainty').map((tick) => {
      const x = 20 + 260 * this.shareOf(tick);
      return markup`<path class="axis" d="M${x} 30v4"/><text x="${x}" y="46" text-anchor="middle">${String(tick)}</text>`;
    });
    return markup`<svg class="legend" viewBox="0 0 300 50" role="img" aria-label="${caption}">
<linearGradient id="ramp-${quantity}">${stops}</linearGradient><text x="20" y="12">${caption}</text>
<rect x="20" y="19" width="260" height="11" rx="2" fill="url(#ramp-${quantity})"/>${labels}</svg>`;
  }

  private shareOf(value: number): number {
    const { low, high } = this;
    return this.quantity === 'uncertainty'
      ? Math.log(value / low) / Math.log(high / low)
      : (value - low) / (high - low);
  }
}
