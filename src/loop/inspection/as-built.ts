import Flatbush from 'flatbush';
import { fitUnwarned } from '../../fit/fit-surface.js';
import { InputError } from '../../input-error.js';
import { applyPose, invertPose } from '../../inspect/pose.js';
import type { DeviationModel } from '../../inspect/probing/deviation-model.js';
import { REACH } from '../../inspect/probing/tuning.js';
import { along, clamp, dot, scale, type Vec3 } from '../../linalg/vector.js';
import type { FaceResult } from '../../model/division.js';
import { estimateData, SKETCHY, type EstimateData } from '../../model/estimate-data.js';
import { surfaceArea } from '../../spline/trim/surface-area.js';
import { boxOf } from '../../spline/trim/loops.js';

export type BuiltFace = Omit<FaceResult, 'estimate'> & { readonly estimate: EstimateData };

/** A face is fitted to about so many points, by its share of the area: the least, and those of the whole part. */
const [LEAST_POINTS, POINTS] = [900, 16_000];
/** The fit is asked to follow them to this share of the bound. */
const CLOSELY = 0.05;

/**
 * The measured faces as surfaces in the machine's frame, the largest first: the nominal, posed, with the deviation
 * added. What a surface cannot follow of that is added to its error bars.
 */
export function builtFaces(model: DeviationModel, scope: readonly number[], bound95: number): BuiltFace[] {
  const { samples } = model.setup.reach;
  return [...new Set(scope.map((k) => samples[k].face))]
    .flatMap((face) => {
      const own = scope.filter((k) => samples[k].face === face);
      try {
        return builtFace(model, own, bound95);
      } catch (error) {
        // A sliver has too few points for a surface. The deviation map still has it.
        if (error instanceof InputError) return [];
        throw error;
      }
    })
    .sort((a, b) => b.area - a.area);
}

function builtFace({ field, pose, setup, shared }: DeviationModel, own: readonly number[], bound95: number): BuiltFace {
  const { samples, nominal, pitch, area } = setup.reach;
  const { face } = samples[own[0]];
  const placed = own.map((k) => applyPose(pose, samples[k].point));
  const squaredTo = (k: number, x: number, y: number): number => (placed[k][0] - x) ** 2 + (placed[k][1] - y) ** 2;
  const index = new Flatbush(placed.length);
  for (const [x, y] of placed) index.add(x, y);
  index.finish();
  const nearest = (x: number, y: number): number => index.neighbors(x, y, 1)[0];
  const [low, high] = boxOf(placed.map(([x, y]) => [x, y]));
  const ownArea = own.reduce((sum, k) => sum + samples[k].area, 0);
  const step = Math.sqrt(ownArea / clamp((POINTS * ownArea) / area, LEAST_POINTS, POINTS)) || pitch;
  const [back, up] = [invertPose(pose), pose.rotation[2]];

  const points: number[] = [];
  for (let x = low[0] - pitch; x <= high[0] + pitch; x += step) {
    for (let y = low[1] - pitch; y <= high[1] + pitch; y += step) {
      const hit = nominal.cast(applyPose(back, [x, y, placed[0][2] + nominal.size]), scale(up, -1));
      if (hit?.face !== face || dot(hit.normal, up) < REACH.steepest) continue;
      if (squaredTo(nearest(x, y), x, y) > pitch ** 2) continue;
      points.push(...applyPose(pose, along(hit.point, hit.normal, field.meanAt(hit))));
    }
  }
  const chord = nominal.faces[face - 1].isFlat ? 0 : nominal.mesh.chord;
  const sigma = Math.max(CLOSELY * bound95, chord / 3);
  const fit = fitUnwarned(Float64Array.from(points), { up: 'z', method: 'static', sigma, keepOutliers: true });
  const { surface } = fit.estimate;
  const everywhere = shared ** 2 + field.form.nugget ** 2 + fit.report.rms ** 2 + (chord / 2) ** 2;
  const varianceAt = ([x, y]: Vec3): number => field.variances[own[nearest(x, y)]] + everywhere;
  const variance = (u: number, v: number): number => varianceAt(surface.point(u, v));
  const varianceLattice = (us: Float64Array, vs: Float64Array): Float64Array =>
    new Float64Array(us.length * vs.length).map((_, k) => variance(us[Math.floor(k / vs.length)], vs[k % vs.length]));
  return {
    role: 'part',
    isPlane: false,
    estimate: estimateData({ surface, variance, varianceLattice }, SKETCHY),
    outline: fit.outline,
    area: surfaceArea(surface, fit.outline),
    bound95: bound95 + fit.report.maxDistance + chord,
  };
}
