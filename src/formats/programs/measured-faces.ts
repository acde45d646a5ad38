import type { MeasuredFace } from '../../gcode/top-face.js';
import { InputError } from '../../input-error.js';
import { partFaces } from '../results/face-samples.js';
import { sigmaAt, type SavedSurface } from '../results/surface-json.js';
import { MILLIMETRES } from '../units.js';

/** The faces of a part without its table, in millimetres, and the millimetres in a unit of the first. */
export function measuredFaces(saved: SavedSurface | readonly SavedSurface[]): { faces: MeasuredFace[]; scale: number } {
  const part = partFaces([saved].flat());
  if (part.length === 0) throw new InputError('There is no face to follow.');
  const faces = part.map(({ surface, outline, sigma, units }) => ({
    surface: surface.withControls(surface.controls.map((value) => MILLIMETRES[units] * value)),
    outline,
    sigmaAt: sigma && ((s: number, t: number) => MILLIMETRES[units] * sigmaAt(sigma, s, t)),
  }));
  return { faces, scale: MILLIMETRES[part[0].units] };
}
