import { z } from 'zod';
import { InputError } from '../input-error.js';
import { DEGREE } from '../spline/basis.js';
import { Surface } from '../spline/surface.js';
import { FORMAT, VERSION } from './surface-json.js';
import { readText } from './text.js';
import { UNITS, type Units } from './units.js';

const schema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  units: z.enum(UNITS),
  degreeU: z.literal(DEGREE),
  degreeV: z.literal(DEGREE),
  knotsU: z.array(z.number()),
  knotsV: z.array(z.number()),
  controlPoints: z.array(z.array(z.tuple([z.number(), z.number(), z.number()]))),
  weights: z.never('rational surfaces are not supported').optional(),
});

export interface SavedSurface {
  readonly surface: Surface;
  readonly units: Units;
}

export function readSurface(path: string): SavedSurface {
  const text = readText(path);
  try {
    const json: unknown = JSON.parse(text);
    const stamp = z.object({ format: z.literal(FORMAT), version: z.number() }).safeParse(json);
    if (!stamp.success) throw new InputError('this is not a surfloop surface file.');
    if (stamp.data.version > VERSION) {
      throw new InputError(`it has format version ${stamp.data.version}, from a newer surfloop. Upgrade to open it.`);
    }
    const saved = schema.safeParse(json);
    if (!saved.success) {
      const [issue] = saved.error.issues;
      throw new InputError(`${issue.path.join('.')}: ${issue.message}.`);
    }
    const { knotsU, knotsV, controlPoints, units } = saved.data;
    return { surface: Surface.from(knotsU, knotsV, controlPoints), units };
  } catch (error) {
    if (error instanceof InputError || error instanceof SyntaxError) throw new InputError(`${path}: ${error.message}`);
    throw error;
  }
}
