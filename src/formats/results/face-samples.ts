import type { Estimate } from '../../filter/kalman-filter.js';
import type { FaceResult } from '../../model/division.js';
import { sampleEstimate } from '../../model/bars/error-bars.js';
import { surfaceArea } from '../../spline/trim/surface-area.js';
import { boxOf } from '../../spline/trim/loops.js';
import { insideTest, loopsOf, wholePatch, type Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';
import { sizeOf } from '../../spline/trim/smooth-outline.js';
import { untangled } from '../../spline/trim/untangle.js';

type Trimmed = Pick<FaceResult, 'estimate' | 'outline'>;

/** What a run or a fit hands over. */
export interface Measured {
  readonly estimate: Estimate<Patch>;
  readonly outline?: Outline;
  readonly faces?: readonly FaceResult[];
  readonly report: { readonly bound95: number };
}

/** Steps along each side of the box around the largest face, and at least around any. */
const [STEPS, FEWEST_STEPS] = [128, 16];

/** The middles of even steps across the box around an outline. */
function latticeOver(outline: Outline, steps: number): Float64Array[] {
  const [low, high] = boxOf(outline.flatMap(({ outer }) => outer));
  return [0, 1].map((axis) =>
    Float64Array.from({ length: steps }, (_, k) => low[axis] + ((k + 0.5) * (high[axis] - low[axis])) / steps),
  );
}

/** The faces of a result. One that was not divided has one. */
export function facesOf({ estimate, outline, faces = [], report }: Measured): FaceResult[] {
  if (faces.length > 0)
    return [{ ...faces[0], estimate, outline }, ...faces.slice(1)].map((face) => ({
      ...face,
      outline: face.outline && untangled(face.outline),
    }));
  const area = surfaceArea(estimate.surface, outline);
  return [{ role: 'part', isPlane: false, estimate, outline, area, bound95: report.bound95 }];
}

/** The faces that are no table or, if nothing else was found, the table. */
export function partFaces<Face extends { readonly role?: string }>(faces: readonly Face[]): readonly Face[] {
  const part = faces.filter(({ role }) => role !== 'table');
  return part.length > 0 ? part : faces;
}

/** x, y, z and sigma within the outlines, face after face, and about as densely on each. */
export function sampleFaces(faces: readonly Trimmed[]): Float64Array {
  if (faces.length === 1 && !faces[0].outline) return sampleEstimate(faces[0].estimate);
  const outlines = faces.map(({ estimate, outline }) => outline ?? wholePatch(estimate.surface));
  const sizes = faces.map(({ estimate }, k) => sizeOf(estimate.surface, outlines[k]));
  const samples: number[] = [];
  faces.forEach(({ estimate }, k) => {
    const { surface } = estimate;
    const steps = Math.max(STEPS, 2 * surface.u.spans, 2 * surface.v.spans) * (sizes[k] / Math.max(...sizes));
    const [us, vs] = latticeOver(outlines[k], Math.max(FEWEST_STEPS, Math.ceil(steps)));
    const inside = insideTest(loopsOf(outlines[k]));
    estimate.varianceLattice(us, vs).forEach((variance, node) => {
      const [u, v] = [us[Math.floor(node / vs.length)], vs[node % vs.length]];
      if (inside(u, v)) samples.push(...surface.point(u, v), Math.sqrt(variance));
    });
  });
  return Float64Array.from(samples);
}

/** The same for all that a result's claim speaks for. Undefined if it has no surface. */
export function samplePart({ estimate, outline, faces }: Partial<Measured>): Float64Array | undefined {
  return estimate && sampleFaces(faces?.length ? partFaces(faces) : [{ estimate, outline }]);
}
