import { extname, join } from 'node:path';
import { folderOf } from '../../formats/results/read-faces.js';
import { readTrace } from '../../formats/results/read-trace.js';
import { TRACE_FILE } from '../../formats/results/result-folder.js';
import type { SavedSurface } from '../../formats/results/surface-json.js';
import { csvLine } from '../../formats/tables/csv.js';
import { MILLIMETRES } from '../../formats/units.js';
import { writeWhole } from '../../formats/write-whole.js';
import { InputError } from '../../input-error.js';
import type { ExportFlags, Notes } from './export-flags.js';

export function writeTouches(path: string, saved: SavedSurface, flags: ExportFlags): Notes {
  if (extname(flags.to).toLowerCase() !== '.csv')
    throw new InputError('Touches are written as CSV, so --to must end in .csv.');
  const { marks } = readTrace(join(folderOf(path), TRACE_FILE));
  if (marks.length === 0) throw new InputError(`${path} was made without touches.`);
  const factor = MILLIMETRES[saved.units] / MILLIMETRES[flags.units ?? saved.units];
  const rows = marks.map(({ state, point, distance }, k) =>
    csvLine([
      k + 1,
      ...(state === 'miss' ? ['', '', '', ''] : [...point, distance].map((value) => factor * value)),
      state,
    ]),
  );
  writeWhole(new Map([[flags.to, `touch,x,y,z,distance,state\n${rows.join('')}`]]));
  return { summary: `${marks.length} touches` };
}
