import type { Task } from '../../linalg/shared-work.js';
import { patchFrom, type PatchData } from '../../spline/patch-data.js';
import { facesStep } from '../cad/step.js';
import { trimmedFace, type TrimmedFace } from '../cad/trimmed-face.js';
import type { Units } from '../units.js';
import { gridCsv } from './grid-csv.js';
import type { SavedSurface } from './surface-json.js';
import { traceJson, type SavedTrace } from './trace-json.js';

export interface Contents {
  readonly name: string;
  readonly units: Units;
  readonly faces: readonly (Pick<SavedSurface, 'outline' | 'isPlane'> & { readonly surface: PatchData })[];
  /** x, y, z and sigma of each. */
  readonly samples: Float64Array;
  readonly trace: SavedTrace;
}

/** Its parts give the STEP file, the grid and the trace. */
export const RESULT_TEXTS: Task<{ contents: Contents }, string> = {
  name: 'result texts',
  prepare({ contents: { name, units, faces, samples, trace } }) {
    const trimmed = (): TrimmedFace[] =>
      faces.map((face) => trimmedFace({ ...face, surface: patchFrom(face.surface) }));
    const writers = [() => facesStep(trimmed(), units, name), () => gridCsv(samples), () => traceJson(trace)];
    return (part) => writers[part]();
  },
};
