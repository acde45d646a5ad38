import { WidenedEstimate } from '../model/error-bars.js';
import { Field } from '../filter/field.js';
import type { HeightField } from '../model/face.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { NetSize } from '../filter/net.js';
import type { Specks } from '../evidence/trace.js';
import { fitSurface } from '../fit/fit-surface.js';
import { pointAt } from '../linalg/vector.js';
import { closestPoint } from '../spline/closest-point.js';
import type { Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';
import type { RunReport } from './report.js';

export interface FreeForm {
  readonly estimate: Estimate<Patch>;
  readonly outline?: Outline;
  readonly specks: Specks;
  readonly figures: Pick<RunReport, 'net' | 'rms' | 'bound95' | 'maxSigma' | 'misfit' | 'freeForm'>;
}

/** It is tried if the misfit is this many sigmas, and taken if it lowers the RMS distance to this share. */
const [WORTH_TRYING, WORTH_TAKING] = [0.5, 0.8];
const FEWEST_VOXELS = 100;

/**
 * A height field cannot follow steep walls. For a run with one scanner and no touches, this fits the voxels again with
 * parameters that come from the surface itself. The voxels cover the whole scan, so its order does not matter.
 */
export function refitFreeForm(model: HeightField, net?: NetSize): FreeForm | undefined {
  const { scans, region } = model;
  if (scans.length !== 1 || model.gate.touches.length > 0) return undefined;
  const [{ centroids, errors }] = scans;
  if (model.misfit < WORTH_TRYING * errors.sigma || centroids.length < FEWEST_VOXELS) return undefined;

  const origin = [region.x[0], region.y[0], (region.z[0] + region.z[1]) / 2];
  const points = centroids.points.map((value, at) => value + origin[at % 3]);
  const { estimate, report, outline, trace } = fitSurface(points, {
    net,
    method: 'iterative',
    weights: centroids.counts,
    sigma: errors.sigma,
  });
  const { surface } = estimate;
  let [squares, count] = [0, 0];
  centroids.counts.forEach((weight, k) => {
    if (scans[0].strays[k]) return;
    const { u, v, distance } = closestPoint(surface, pointAt(points, k));
    squares += weight * (distance ** 2 + centroids.scatter(k, ...surface.normal(u, v)));
    count += weight;
  });
  const rms = Math.sqrt(squares / count);
  if (!(rms < WORTH_TAKING * model.rms)) return undefined;

  const maxSigma = Math.hypot(report.maxSigma, errors.systematic);
  const widening = { factor: Field.of(1, () => 1), floor: Field.of(1, () => errors.systematic ** 2) };
  return {
    estimate: new WidenedEstimate(estimate, widening),
    outline,
    specks: trace.specks,
    figures: {
      net: report.net,
      rms,
      bound95: (report.bound95 * maxSigma) / report.maxSigma,
      maxSigma,
      misfit: report.misfit,
      freeForm: true,
    },
  };
}
