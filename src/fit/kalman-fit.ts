import type { Band } from '../linalg/banded/band.js';
import type { KalmanFilter } from '../filter/kalman-filter.js';
import type { NetSize } from '../filter/net.js';
import { PARAMETERIZATIONS, type Fitting } from './parameterize.js';
import type { PatchCloud } from './cloud/patch-cloud.js';
import { typicalSize } from '../evidence/strays.js';
import { chooseModel } from './choose-model.js';
import { measure } from './cloud/residuals.js';

export type Parameterization = keyof typeof PARAMETERIZATIONS;

export interface KalmanFit {
  /** It ran on points of unit weight, so its variances are in multiples of the noise's. */
  readonly filter: KalmanFilter;
  readonly prior: Band;
  readonly noise: number;
  /** The one that was used, which is another if the cloud did not suit the one that was asked for. */
  readonly parameterization: Parameterization;
}

const MAX_PASSES = 10;
/** The value in Huang and Qian's fourth example. */
export const BOUNDARY_SHARE = 0.04;
/** With noise of more than this share of a cell, a surface that is free to move sideways crumples to get nearer to it. */
const CRUMPLES_FROM = 0.2;
const TRIAL_POINTS = 30_000;

/** Fits by one of the paper's parameterizations, and never ends further from the points than the static one. */
export function kalmanFit(
  cloud: PatchCloud,
  wanted: Parameterization,
  size?: NetSize,
  onProgress?: (share: number) => void,
): KalmanFit {
  const { net, prior, noise } = chooseModel(cloud, size);
  const fitting: Fitting = {
    net,
    prior,
    passes: MAX_PASSES,
    boundaryShare: BOUNDARY_SHARE,
    onStep: (_, done, total) => onProgress?.(done / total),
  };
  const by = (parameterization: Parameterization): KalmanFit => ({
    filter: PARAMETERIZATIONS[parameterization](cloud, fitting),
    prior,
    noise,
    parameterization,
  });
  const plain = by('static');
  if (wanted === 'static') return plain;

  const before = measure(cloud.sample(TRIAL_POINTS), plain.filter.surface);
  if (typicalSize(before) > CRUMPLES_FROM * Math.min(cloud.width / net.u.spans, cloud.height / net.v.spans))
    return plain;
  for (const parameterization of new Set([wanted, 'iterative'] as const)) {
    const fit = by(parameterization);
    const trial = cloud.sample(TRIAL_POINTS);
    const isWorse = measure(trial, fit.filter.surface).rms > 1.01 * before.rms;
    if (!isWorse) return fit;
    cloud.forgetFeet();
  }
  return plain;
}
