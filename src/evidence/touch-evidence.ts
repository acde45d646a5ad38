import { distanceAcross, type Chart, type Located, type Place } from '../filter/chart.js';
import { GATES, STEEPEST } from '../filter/tuning.js';
import { along, dot, subtract, unit, type Vec3 } from '../linalg/vector.js';
import type { Surface } from '../spline/surface.js';
import { addedRadius, type RadiusTerm } from './tip-radius.js';

export interface BallTouch {
  readonly centre: Vec3;
  readonly tipRadius: number;
  /** How the radius varies with the direction of the contact. */
  readonly radiusTerms?: readonly RadiusTerm[];
  readonly sigma: number;
  /** Where the probe was sent. Touches with one target are repeats of each other. */
  readonly target?: Place;
}

/** A ball that went as far as it may, and met nothing. */
export type BallMiss = Omit<BallTouch, 'sigma'>;

/**
 * `kept` and `suspect` are in the model, and `doubted` is held back. The last two wait for a repeat.
 * `rim` is so near to a miss that the ball may have rested on the part's edge. `outside` is not over the chart.
 */
export type TouchState = 'kept' | 'suspect' | 'doubted' | 'rejected' | 'rim' | 'outside';

/** A touch against a prediction that it had no part in, as offsets from the chart. */
export interface PredictionError {
  readonly u: number;
  readonly v: number;
  readonly error: number;
  /** The filter's own. */
  readonly variance: number;
  /** The variance of the touch. */
  readonly noise: number;
}

/** A touch and the gate's verdict on it. It holds for any chart, so it can pass from one face to another. */
export interface JudgedTouch {
  readonly ball: BallTouch;
  /** How many touches the run made before it. */
  readonly order: number;
  readonly state: TouchState;
  /** A repeat has agreed with it. */
  readonly confirmed: boolean;
  /** How it was predicted before it was made, if the face could say. */
  readonly fresh?: PredictionError;
}

/** What a model expects a touch to read, as an offset. */
export interface TouchPredictor {
  /** The touch's offset less the expected one. */
  residualOf(touch: TouchEvidence): number;
  /** Of the expected offset, without the touch's own noise. */
  varianceOf(touch: TouchEvidence): number;
}

/** A touch on a chart: where its ball met the surface, and what the model makes of it. */
export class TouchEvidence implements JudgedTouch, Located {
  state: TouchState = 'kept';
  confirmed = false;
  fresh?: PredictionError;
  contact: Vec3;
  /** The surface's, at the contact. */
  normal: Vec3;
  u = 0;
  v = 0;
  offset = 0;

  constructor(
    readonly ball: BallTouch,
    readonly order: number,
    private readonly chart: Chart,
  ) {
    this.contact = ball.centre;
    if (!this.moveTo(ball.centre)) this.state = 'outside';
    this.normal = chart.normal(this.u, this.v);
  }

  get inModel(): boolean {
    return this.state === 'kept' || this.state === 'suspect';
  }

  /** Between the surface's normal and the chart's. It turns a change of offset into a distance. */
  get cosine(): number {
    return dot(this.normal, this.chart.normal(this.u, this.v));
  }

  /** The noise as an offset, which a slope enlarges. */
  get offsetSigma(): number {
    return this.ball.sigma / Math.sqrt(Math.max(this.cosine ** 2, STEEPEST));
  }

  /** The ball touches the part one tip radius from its centre, against the surface's normal at that contact. */
  restOn(surface: Surface): this {
    const { centre, tipRadius, radiusTerms = [] } = this.ball;
    if (!this.moveTo(centre)) return this;
    for (let pass = 0; pass < (tipRadius > 0 ? 4 : 1); pass++) {
      const found = surface.normal(this.u, this.v);
      // Halfway steps settle even where the surface curves as tightly as the ball.
      this.normal = unit(pass < 2 ? found : along(found, this.normal, 1));
      const contact = along(centre, this.normal, -tipRadius - addedRadius(radiusTerms, this.normal));
      if (this.moveTo(contact)) continue;
      this.state = 'outside';
      break;
    }
    return this;
  }

  /** From the ball's centre to a point, as seen along the chart's normal. */
  distanceAcrossTo(point: Vec3): number {
    return distanceAcross(this.chart.normal(this.u, this.v), this.ball.centre, point);
  }

  wasAimedAt(target?: Place): boolean {
    return target !== undefined && target.u === this.ball.target?.u && target.v === this.ball.target.v;
  }

  agreesWith({ ball }: TouchEvidence): boolean {
    const off = dot(subtract(ball.centre, this.ball.centre), this.normal);
    const noise = Math.hypot(ball.sigma, this.ball.sigma);
    return Math.abs(off) <= GATES.touchSigmas * noise + GATES.repeatSlope * this.distanceAcrossTo(ball.centre);
  }

  private moveTo(contact: Vec3): boolean {
    const found = this.chart.locate(contact);
    if (found) [this.contact, this.u, this.v, this.offset] = [contact, found.u, found.v, found.offset];
    return found !== undefined;
  }
}
