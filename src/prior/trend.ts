import type { Net } from '../filter/net.js';
import type { Block } from '../linalg/banded/block.js';

/** A touch, as an offset from the prior's mean with its standard deviation. */
export interface Observation {
  readonly u: number;
  readonly v: number;
  readonly offset: number;
  readonly sigma: number;
}

/** The smooth part of a prior, which holds over the whole face: a mean, and a few shapes with unit normal weights. */
export interface Trend {
  /** The fewest cells along u and along v of a net that can follow it. */
  readonly spans: readonly [number, number];
  meanAt(u: number, v: number): number;
  /** The shapes, as state vectors. */
  modesOn(net: Net): Block;
  /** Makes the prior covariance between the i-th and the j-th of some places. */
  covarianceOf(places: readonly Observation[]): (i: number, j: number) => number;
}
