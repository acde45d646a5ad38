// The tops of two public CAD models, by scan alone, and OpenCASCADE's verdict on the STEP files.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run, saveResult } from '../../src/index.js';
import { loadPart } from '../../src/run/load-part.js';
import { draw, hasDraw } from '../support/open-cascade.js';
import { dataFile, hasData } from '../support/shared-data.js';
import { regionOf } from '../support/trial.js';
import { table } from './table.js';

/** The link rod is 5 mm long, so its noise and its tolerance are a twentieth of the plate's. */
const PARTS = [
  ['nist_mtc_plate.step', 0.03, 0.1],
  ['linkrods.step', 0.0015, 0.005],
];

export default async function benchmark() {
  if (!hasData || !hasDraw) return undefined;
  const rows = [];
  for (const [name, sigma, tolerance] of PARTS) {
    const part = dataFile(`cad/${name}`);
    const region = regionOf(await loadPart(part, 'mm'));
    const result = await run({
      region,
      sim: { part },
      scanner: { driver: 'sim', sigma, points: 400_000 },
      stop: { tolerance },
    });
    const folder = mkdtempSync(join(tmpdir(), 'surfloop-'));
    saveResult(folder, result);
    const isValid = /This shape seems to be valid/.test(draw(join(folder, 'surface.step'), 'checkshape s'));
    rmSync(folder, { recursive: true });
    const { report, faces, leftOut } = result;
    rows.push([
      ...[name, sigma, `${tolerance}, ${report.toleranceMet ? 'claimed' : 'not claimed'}`],
      ...[faces.filter(({ role }) => role === 'part').length, report.bound95, report.truth.max],
      leftOut.map(({ cause, share }) => `${(100 * share).toFixed(1)}% ${cause}`).join(', '),
      isValid ? 'valid' : 'not valid',
    ]);
  }
  return table(
    ['Model', 'Sigma, mm', 'Tolerance, mm', 'Faces', 'Bound, mm', 'True error, mm', 'Left out', 'STEP'],
    rows,
  );
}
