import type { Chart } from '../filter/chart.js';
import type { Estimate } from '../filter/kalman-filter.js';
import { areaWithin, insideTest, loopsOf, type Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import { restrainedControls } from '../spline/trim/restrain.js';
import { surfaceArea } from '../spline/trim/surface-area.js';
import { areasByCause, tallied } from './divided/left-out.js';
import type { Cause, FaceResult, LeftOut, Role } from './division.js';
import { withVariance } from './bars/error-bars.js';
import type { Face } from './face.js';
import type { Model } from './model.js';

/**
 * The faces of a settled model, the part's largest first and the table last, and what belongs to none.
 * @param maxGap The widest gap between touches that a face is trusted across.
 */
export function handOver(model: Model, maxGap: number): { faces: FaceResult[]; leftOut: LeftOut[] } {
  const all: readonly { face: Face; role: Role }[] = model.topView?.pieces ?? [{ face: model.mainFace, role: 'part' }];
  const faces = all
    .filter(({ face }) => face.spansArea)
    .map(({ face, role }) => {
      const [{ isPlane, bound }, outline] = [face, face.outline(maxGap)];
      const estimate = outline && !isPlane && isLevel(face.chart) ? restrained(face.estimate, outline) : face.estimate;
      return {
        face,
        role,
        isPlane,
        estimate,
        outline,
        area: surfaceArea(estimate.surface, outline),
        bound95: bound.bound95,
      };
    })
    .sort((a, b) => Number(a.role === 'table') - Number(b.role === 'table') || b.area - a.area);

  const parts = all.filter(({ role }) => role === 'part').map(({ face }) => face);
  const outlines = parts.map((face) => {
    const found = faces.find((one) => one.face === face);
    return found ? found.outline : [];
  });
  const trimmed = parts.flatMap((face, k) => {
    const outline = outlines[k];
    return outline && outline !== face.trim?.outline ? areasByCause(model.region, causeOn(face, outline)) : [];
  });
  const kept = parts.reduce(
    (sum, { chart }, k) => sum + chart.width * chart.height * (outlines[k] ? areaWithin(outlines[k]) : 1),
    0,
  );
  return {
    faces: faces.map(({ role, isPlane, estimate, outline, area, bound95 }) => ({
      role,
      isPlane,
      estimate,
      outline,
      area,
      bound95,
    })),
    leftOut: tallied([...(model.division?.leftOut ?? []), ...trimmed], kept),
  };
}

const isLevel = (chart: Chart): boolean => [0, 0.3, 1].every((at) => chart.normal(at, at)[2] === 1);

const restrained = (estimate: Estimate, outline: Outline): Estimate<Patch> => ({
  ...withVariance(estimate, (variance) => variance),
  surface: estimate.surface.withControls(restrainedControls(estimate.surface, outline)),
});

/** Why a place that was given to a face lies outside the outline that the face hands over. */
function causeOn(face: Face, outline: Outline): (x: number, y: number) => Cause | undefined {
  const inside = outline.length > 0 ? insideTest(loopsOf(outline)) : () => false;
  const [, , level] = face.chart.point(0.5, 0.5);
  return (x, y) => {
    const { u, v } = face.chart.locate([x, y, level]) ?? { u: -1, v: -1 };
    if (Math.min(u, v) < 0 || Math.max(u, v) > 1 || face.trim?.holds(u, v) === false || inside(u, v)) return undefined;
    return face.absenceAt(u, v) ?? 'unseen';
  };
}
