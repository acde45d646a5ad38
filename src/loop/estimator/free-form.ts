import type { FaceResult } from '../../model/division.js';
import { surfaceArea } from '../../spline/trim/surface-area.js';
import type { Model } from '../../model/model.js';
import type { Estimate } from '../../filter/kalman-filter.js';
import type { NetSize } from '../../filter/net.js';
import type { ThinnedScan } from '../../evidence/trace.js';
import { fitSurface } from '../../fit/fit-surface.js';
import { pointAt } from '../../linalg/vector.js';
import { closestPoint } from '../../spline/nearest/closest-point.js';
import type { Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import type { RunReport } from '../report.js';

export interface FreeForm {
  readonly estimate: Estimate<Patch>;
  readonly outline?: Outline;
  readonly specks: ThinnedScan;
  readonly figures: Pick<RunReport, 'net' | 'rms' | 'bound95' | 'maxSigma' | 'misfit' | 'freeForm'>;
}

export const freeFace = ({ estimate, outline, figures }: FreeForm): Omit<FaceResult, 'role' | 'isPlane'> => ({
  estimate,
  outline,
  area: surfaceArea(estimate.surface, outline),
  bound95: figures.bound95,
});

/** It is tried if the misfit is this many sigmas, and taken if it lowers the RMS distance to this share. */
const [WORTH_TRYING, WORTH_TAKING] = [0.5, 0.8];
const FEWEST_VOXELS = 100;

/**
 * Offsets from a chart cannot follow walls that lie along its normal. For a run with one scanner and no touches, this fits the voxels again with
 * parameters that come from the surface itself. The voxels cover the whole scan, so its order does not matter.
 */
export function refitFreeForm(model: Model, net?: NetSize): FreeForm | undefined {
  const scan = model.division ? undefined : model.mainFace.record.onlyScan();
  if (!scan) return undefined;
  const { centroids, errors, strays } = scan;
  const { points } = centroids;
  const before = model.figures();
  if (before.misfit < WORTH_TRYING * errors.sigma || centroids.length < FEWEST_VOXELS) return undefined;

  const { estimate, report, outline, trace } = fitSurface(points, {
    net,
    method: 'iterative',
    weights: centroids.counts,
    ...errors,
  });
  const { surface } = estimate;
  let [squares, count] = [0, 0];
  centroids.counts.forEach((weight, k) => {
    if (strays[k]) return;
    const { u, v, distance } = closestPoint(surface, pointAt(points, k));
    squares += weight * (distance ** 2 + centroids.scatter(k, ...surface.normal(u, v)));
    count += weight;
  });
  const rms = Math.sqrt(squares / count);
  if (!(rms < WORTH_TAKING * before.rms)) return undefined;

  const { bound95, maxSigma, misfit } = report;
  const figures = { net: report.net, rms, bound95, maxSigma, misfit, freeForm: true };
  return { estimate, outline, specks: trace.specks, figures };
}
