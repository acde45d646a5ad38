import type { LeftOut, Role } from '../../model/division.js';
import { estimateData, type Density, type EstimateData } from '../../model/estimate-data.js';
import type { Model } from '../../model/model.js';
import type { Outline } from '../../spline/trim/outline.js';

/** The faces of a model as it stands, as plain data for a view. */
export interface LiveFaces {
  readonly faces: readonly { role: Role; estimate: EstimateData; outline?: Outline }[];
  readonly leftOut: readonly LeftOut[];
}

/** Enough for colours on a screen. */
const COARSE: Density = { perSide: 40, perSpan: 2 };

/** Undefined while the model is one face. They come in the order in which they would be handed over. */
export function liveFaces({ topView, division }: Model): LiveFaces | undefined {
  const faces = (topView?.pieces ?? [])
    .filter(({ face }) => face.spansArea)
    .map(({ role, face }) => ({ role, face, area: face.chart.width * face.chart.height * (face.trim?.share ?? 1) }))
    .sort((a, b) => Number(a.role === 'table') - Number(b.role === 'table') || b.area - a.area)
    .map(({ role, face }) => ({ role, estimate: estimateData(face.estimate, COARSE), outline: face.trim?.outline }));
  return faces.length > 0 ? { faces, leftOut: division?.leftOut ?? [] } : undefined;
}
