import type { Vec3 } from '../linalg/vector.js';
import type { Target } from '../plan/planner.js';

/** Where the model expects the surface. */
export interface Expectation {
  readonly point: Vec3;
  readonly normal: Vec3;
  /** Of the height. Infinity while the model knows too little to say. */
  readonly sigma: number;
}

export interface Touch {
  readonly kind: 'touch';
  readonly target: Target;
  /** Of the ball, at contact. */
  readonly centre: Vec3;
  readonly tipRadius: number;
  /** The probe's noise together with the machine's resolution. */
  readonly sigma: number;
}

/** The ball went down to the region's floor and met nothing. */
export interface Miss {
  readonly kind: 'miss';
  readonly target: Target;
  /** Of the ball, at the floor. */
  readonly centre: Vec3;
  readonly tipRadius: number;
}

export type Reading = Touch | Miss;
