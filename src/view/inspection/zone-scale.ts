import type { Vec3 } from '../../linalg/vector.js';
import { ColourScale, cssColour } from '../colours.js';
import { figure } from '../figures.js';
import { markup, type Markup } from '../markup.js';
import { signedFigure } from './words.js';

/** Far darker than the ends of the ramp, so that the zone's edge shows on a map, in grey print too. */
const [UNDER, OVER]: Vec3[] = [
  [44, 10, 92],
  [150, 0, 36],
];
/** The zone takes this share of the ramp, which leaves out its dark ends. */
const RAMP_SHARE = 0.8;
const STRIPES = 40;

/** A diverging scale for deviations, which breaks at the edges of the tolerance zone. */
export class ZoneScale {
  /** Half of the zone's width, or with no zone the largest deviation. */
  readonly limit: number;
  private readonly ramp: ColourScale;

  constructor(
    deviations: Float64Array,
    readonly tolerance?: number,
  ) {
    this.limit = tolerance ? tolerance / 2 : deviations.reduce((most, d) => Math.max(most, Math.abs(d) || 0), 1e-9);
    this.ramp = new ColourScale('residual', Float64Array.of(this.limit / RAMP_SHARE));
  }

  colour(deviation: number): Vec3 {
    if (this.tolerance && Math.abs(deviation) > this.limit) return deviation > 0 ? OVER : UNDER;
    return this.ramp.colour(deviation);
  }

  legend(units: string): Markup {
    const { limit, tolerance } = this;
    const x = (share: number): number => 430 + 220 * share;
    const stripe = (from: number, to: number): Markup =>
      markup`<rect x="${x(from)}" y="20" width="${x(to) - x(from) + 0.5}" height="13" fill="${cssColour(this.colour((limit * (from + to)) / 2).map(Math.round))}"/>`;
    const label = (share: number, y: number, words: string): Markup =>
      markup`<text x="${x(share)}" y="${y}" text-anchor="middle">${words}</text>`;
    const ramp = Array.from({ length: STRIPES }, (_, k) => stripe((2 * k) / STRIPES - 1, (2 * k + 2) / STRIPES - 1));
    const ticks = [-1, -0.5, 0, 0.5, 1].map(
      (share) => markup`<path class="axis" d="M${x(share)} 33v4"/>${label(share, 49, signedFigure(share * limit))}`,
    );
    const beyond =
      tolerance !== undefined &&
      markup`${stripe(-1.4, -1)}${stripe(1, 1.4)}<path class="edge" d="M${x(-1)} 6v27M${x(1)} 6v27"/>
${label(-1.25, 13, 'too little material')}${label(1.25, 13, 'too much material')}`;
    const caption = tolerance ? `the zone, ${figure(tolerance)} ${units} wide` : `deviation, ${units}`;
    return markup`<svg class="legend" viewBox="0 0 860 54" role="img" aria-label="${caption}">${ramp}${ticks}${beyond}${label(0, 13, caption)}</svg>`;
  }
}
