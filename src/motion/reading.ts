import type { Vec3 } from '../linalg/vector.js';
import type { Target } from '../plan/planner.js';

/** Where the probe is sent. */
export interface Aim extends Target {
  /** Marks a return to the run's reference point, which tells of the machine and is no part of the surface. */
  readonly reference?: 'routine' | 'after-pause';
}

/** Where the model expects the surface. */
export interface Expectation {
  readonly point: Vec3;
  readonly normal: Vec3;
  /** Of the height. Infinity while the model knows too little to say. */
  readonly sigma: number;
  /** Misses lie so near that another would be no surprise. */
  readonly nearEdge?: boolean;
}

/** How the ball was moving when it made a touch. */
export interface Approach {
  /** A unit vector. */
  readonly direction: Vec3;
  readonly feed: number;
}

export interface Touch {
  readonly kind: 'touch';
  readonly target: Aim;
  /** Of the ball, at contact. */
  readonly centre: Vec3;
  readonly tipRadius: number;
  /** The probe's noise together with the machine's resolution. */
  readonly sigma: number;
  /** Missing in a journal of version 1. */
  readonly approach?: Approach;
}

/** The ball went as low as it may, and met nothing. */
export interface Miss {
  readonly kind: 'miss';
  readonly target: Aim;
  /** Of the ball, at its lowest. */
  readonly centre: Vec3;
  readonly tipRadius: number;
}

export type Reading = (Touch | Miss) & {
  /** It was made after a slip, and so in another frame. It still counts as a touch. */
  readonly isVoid?: boolean;
};
