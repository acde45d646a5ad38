import { basename, join, resolve } from 'node:path';
import type { Estimate } from '../filter/kalman-filter.js';
import type { FitReport } from '../fit/fit-surface.js';
import { gridCsv } from '../formats/results/grid-csv.js';
import { claimFolder, holdsResults, TRACE_FILE } from '../formats/results/result-folder.js';
import { surfaceStep } from '../formats/cad/step.js';
import { sigmaLattice, surfaceJson } from '../formats/results/surface-json.js';
import { traceJson, type SavedTrace } from '../formats/results/trace-json.js';
import type { Units } from '../formats/units.js';
import { writeWhole } from '../formats/write-whole.js';
import { InputError } from '../input-error.js';
import type { RunReport } from '../loop/report.js';
import type { Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';
import { surfaceReport } from '../view/surface-report.js';

/** What `run` and `fitSurface` give. */
export interface Result {
  readonly estimate?: Estimate<Patch>;
  readonly report: RunReport | FitReport;
  readonly outline?: Outline;
  readonly trace: SavedTrace;
  readonly units?: Units;
}

export interface SaveOptions {
  /** The default is a run's own, or else mm. */
  readonly units?: Units;
  /** Replaces the results that are in the folder. */
  readonly force?: boolean;
}

/** Writes surface.json, surface.step, grid.csv, trace.json, report.json and report.html: all of them or none. */
export function saveResult(
  folder: string,
  result: Result,
  { units = result.units ?? 'mm', force = false }: SaveOptions = {},
): void {
  const { estimate, report, outline, trace } = result;
  if (!estimate) throw new InputError('The run ended before it had a surface, so there is nothing to save.');
  const name = basename(resolve(folder));
  const saved = { surface: estimate.surface, units, outline, sigma: sigmaLattice(estimate) };
  const files = {
    'surface.json': surfaceJson(saved),
    'surface.step': surfaceStep(estimate.surface, units, name, outline),
    'grid.csv': gridCsv(estimate),
    [TRACE_FILE]: traceJson(trace),
    'report.json': `${JSON.stringify({ ...report, units }, null, 2)}\n`,
    'report.html': surfaceReport(name, { ...result, estimate }, units),
  };
  // A program may have journalled this very run into the folder, so only results count as another's.
  const release = claimFolder(folder, force || !holdsResults(folder));
  try {
    writeWhole(new Map(Object.entries(files).map(([file, content]) => [join(folder, file), content])));
  } finally {
    release();
  }
}
