import type { DeviationMap } from '../../inspect/verdict.js';
import { significant } from '../significant.js';
import { csvLine } from '../tables/csv.js';

/** Seven digits of a deviation are more than any instrument has. */
const short = (value: number): number | string => (Number.isNaN(value) ? '' : significant(value, 7));

/** One row for each place on the nominal, in its frame. */
export function mapCsv({ points, normals, faces, deviations, sigmas }: DeviationMap): string {
  const rows = Array.from(deviations, (deviation, k) =>
    csvLine([
      ...points.subarray(3 * k, 3 * k + 3),
      ...Array.from(normals.subarray(3 * k, 3 * k + 3), (part) => Math.round(1e6 * part) / 1e6),
      faces[k],
      short(deviation),
      short(sigmas?.[k] ?? NaN),
    ]),
  );
  return `x,y,z,i,j,k,face,deviation,sigma\n${rows.join('')}`;
}

/** One row for each touch, as it was measured. */
export function touchesCsv({ measured: { points, faces, deviations } }: DeviationMap): string {
  const rows = Array.from(deviations, (deviation, k) =>
    csvLine([...points.subarray(3 * k, 3 * k + 3), faces[k] || '', short(deviation)]),
  );
  return `x,y,z,face,deviation\n${rows.join('')}`;
}
