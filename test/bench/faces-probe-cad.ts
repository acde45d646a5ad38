// The tops of two public CAD models, by probe alone, and OpenCASCADE's verdict on the STEP files.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scaledPart } from '../../sim/part.js';
import { saveResult } from '../../src/index.js';
import { loadPart } from '../../src/run/load-part.js';
import { draw, hasDraw } from '../support/open-cascade.js';
import { probeTrial } from '../support/probe-trial.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { table } from './table.js';

/** The link rod is 5 mm long, and is enlarged to suit the ball. It is then 40 mm high, which the stylus has to clear. */
const PARTS = [
  ['nist_mtc_plate.step', 1, { maxTouches: 1500 }],
  ['linkrods.step', 20, { maxTouches: 800, stylusLength: 50 }],
];

export default async function benchmark() {
  if (!hasData || !hasDraw) return undefined;
  const rows = await Promise.all(
    PARTS.map(async ([name, factor, { maxTouches, ...stylus }]) => {
      const part = scaledPart(await loadPart(dataFile(`cad/${name}`), 'mm'), factor);
      const result = await probeTrial(part, { stop: { tolerance: 0.05, maxTouches }, stylus });
      const folder = mkdtempSync(join(tmpdir(), 'surfloop-'));
      saveResult(folder, result);
      const isValid = /This shape seems to be valid/.test(draw(join(folder, 'surface.step'), 'checkshape s'));
      rmSync(folder, { recursive: true });
      const { report, ofPart, leftOut, max, overhang, matches } = result;
      const held = matches.filter((match, k) => match.max <= ofPart[k].bound95).length;
      return [
        ...[name, report.touches, report.toleranceMet ? 'yes' : 'no', ofPart.length, report.bound95, max],
        ...[`${held} of ${ofPart.length}`, overhang],
        leftOut.map(({ cause, share }) => `${(100 * share).toFixed(1)}% ${cause}`).join(', '),
        isValid ? 'valid' : 'not valid',
      ];
    }),
  );
  return table(
    [
      'Model',
      'Touches',
      'Claimed',
      'Faces',
      'Bound, mm',
      'True error, mm',
      'Faces within their bound',
      'Overhang, mm',
      'Left out',
      'STEP',
    ],
    rows,
  );
}
