import { DEGREE } from '../spline/basis.js';
import type { Surface } from '../spline/surface.js';
import type { Units } from './units.js';

export const FORMAT = 'surfloop-surface';
export const VERSION = 1;

export function surfaceJson({ knotsU, knotsV, controlPoints }: Surface, units: Units): string {
  const head = { format: FORMAT, version: VERSION, units, degreeU: DEGREE, degreeV: DEGREE, knotsU, knotsV };
  const fields = Object.entries(head).map(([key, value]) => `  "${key}": ${JSON.stringify(value)},\n`);
  const rows = controlPoints.map((row) => `    ${JSON.stringify(row)}`);
  return `{\n${fields.join('')}  "controlPoints": [\n${rows.join(',\n')}\n  ]\n}\n`;
}
