import { along, dot, norm, subtract, type Vec3 } from '../linalg/vector.js';
import type { Surface } from '../spline/surface.js';
import { shareOf, type Region } from '../filter/region.js';
import { STEEPEST } from './scan-evidence.js';

export interface Place {
  readonly u: number;
  readonly v: number;
}

export interface BallTouch {
  readonly centre: Vec3;
  readonly tipRadius: number;
  readonly sigma: number;
  /** Where the probe was sent. Touches with one target are repeats of each other. */
  readonly target?: Place;
}

/**
 * `kept` and `suspect` are in the model, and `doubted` is held back. The last two wait for a repeat.
 * `rim` is so near to a miss that the ball may have rested on the part's edge.
 */
export type TouchState = 'kept' | 'suspect' | 'doubted' | 'rejected' | 'rim';

/** Two touches agree within this many sigmas of their difference, and this share of their distance along the surface. */
const [AGREEMENT, SLIP] = [4, 0.3];

/** A touch, where its ball met the surface, and what the model makes of it. */
export class TouchEvidence implements Place {
  state: TouchState = 'kept';
  /** A repeat has agreed with it. */
  confirmed = false;
  contact: Vec3;
  normal: Vec3 = [0, 0, 1];
  u = 0;
  v = 0;

  constructor(
    readonly ball: BallTouch,
    private readonly region: Region,
  ) {
    this.contact = ball.centre;
  }

  get inModel(): boolean {
    return this.state === 'kept' || this.state === 'suspect';
  }

  /** The noise as a height, which a slope enlarges. */
  get heightSigma(): number {
    return this.ball.sigma / Math.sqrt(Math.max(this.normal[2] ** 2, STEEPEST));
  }

  /** The ball touches the part one tip radius from its centre, against the surface's normal at that contact. */
  restOn(surface: Surface): this {
    const { centre, tipRadius } = this.ball;
    this.moveTo(centre);
    for (let pass = 0; pass < (tipRadius > 0 ? 4 : 1); pass++) {
      const found = surface.normal(this.u, this.v);
      // Halfway steps settle even where the surface curves as tightly as the ball.
      const blend = pass < 2 ? found : along(found, this.normal, 1);
      this.normal = along([0, 0, 0], blend, 1 / norm(blend));
      this.moveTo(along(centre, this.normal, -tipRadius));
    }
    return this;
  }

  /** Its height above the surface. */
  residual(surface: Surface): number {
    return this.contact[2] - surface.point(this.u, this.v)[2];
  }

  repeats({ ball: { target } }: TouchEvidence): boolean {
    return target !== undefined && target.u === this.ball.target?.u && target.v === this.ball.target.v;
  }

  agreesWith({ ball }: TouchEvidence): boolean {
    const apart = subtract(ball.centre, this.ball.centre);
    const off = dot(apart, this.normal);
    const slip = SLIP * Math.hypot(apart[0], apart[1]);
    return Math.abs(off) <= AGREEMENT * Math.hypot(ball.sigma, this.ball.sigma) + slip;
  }

  private moveTo(contact: Vec3): void {
    this.contact = contact;
    [this.u, this.v] = [shareOf(this.region.x, contact[0]), shareOf(this.region.y, contact[1])];
  }
}
