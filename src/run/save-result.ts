import { basename, resolve } from 'node:path';
import type { Estimate } from '../filter/kalman-filter.js';
import type { FitReport } from '../fit/fit-surface.js';
import { listingOf } from '../formats/results/face-listing.js';
import { facesOf, partFaces, sampleFaces } from '../formats/results/face-samples.js';
import { claimFolder, faceFile, holdsResults, TRACE_FILE, writeResults } from '../formats/results/result-folder.js';
import { RESULT_TEXTS } from '../formats/results/result-texts.js';
import { sigmaLattice, surfaceJson } from '../formats/results/surface-json.js';
import type { SavedTrace } from '../formats/results/trace-json.js';
import type { Units } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { Inspected } from '../inspect/verdict.js';
import { begin } from '../linalg/shared-work.js';
import type { RunReport } from '../loop/report.js';
import type { FaceResult, LeftOut } from '../model/division.js';
import { sampleEstimate } from '../model/bars/error-bars.js';
import type { Outline } from '../spline/trim/outline.js';
import { patchData } from '../spline/patch-data.js';
import type { Patch } from '../spline/patch.js';
import { surfaceReport } from '../view/report/surface-report.js';
import { figuresOf } from '../view/verdict.js';
import { inspectionFiles } from './save-inspection.js';

/** What `run` and `fitSurface` give. */
export interface Result {
  readonly estimate?: Estimate<Patch>;
  readonly report: RunReport | FitReport;
  readonly outline?: Outline;
  readonly faces?: readonly FaceResult[];
  readonly leftOut?: readonly LeftOut[];
  readonly inspected?: Inspected;
  readonly trace: SavedTrace;
  readonly units?: Units;
}

export interface SaveOptions {
  /** The default is a run's own, or else mm. */
  readonly units?: Units;
  /** Replaces the results that are in the folder. */
  readonly force?: boolean;
}

/**
 * Writes faces/, surface.json, surface.step, grid.csv, trace.json, report.json and report.html, and against a nominal
 * the files of its inspection too: all of them or none.
 */
export function saveResult(
  folder: string,
  result: Result,
  { units = result.units ?? 'mm', force = false }: SaveOptions = {},
): void {
  const { estimate, report, leftOut = [], trace, inspected } = result;
  if (!estimate) throw new InputError('The run ended before it had a surface, so there is nothing to save.');
  const name = basename(resolve(folder));
  const faces = facesOf({ ...result, estimate });
  const contents = {
    ...{ name, units, trace: { ...trace, leftOut: leftOut.length > 0 ? leftOut : undefined } },
    faces: partFaces(faces).map(({ estimate: own, outline, isPlane }) => ({
      surface: patchData(own.surface),
      outline,
      isPlane,
    })),
    samples: faces.length === 1 ? sampleEstimate(estimate) : sampleFaces(partFaces(faces)),
  };
  const finishTexts = begin(RESULT_TEXTS, { contents }, 3);
  const surfaces = faces.map(({ estimate: own, outline, role, isPlane }) =>
    surfaceJson({
      ...{ surface: own.surface, units, outline, sigma: sigmaLattice(own) },
      ...{ role: role === 'table' ? role : undefined, isPlane: isPlane || undefined },
    }),
  );
  const listed = { ...report, ...listingOf(faces, leftOut) };
  const pages = inspected
    ? inspectionFiles(inspected, {
        ...{ name, units, isProbed: report.touches > 0, settings: trace.settings },
        findings: figuresOf(listed, units),
      })
    : { 'report.html': surfaceReport(name, { faces, leftOut, report: listed, trace }, units) };
  const [step, grid, traced] = finishTexts();
  const files = {
    ...Object.fromEntries(surfaces.map((text, k) => [faceFile(k), text])),
    'surface.json': surfaces[0],
    'surface.step': step,
    'grid.csv': grid,
    [TRACE_FILE]: traced,
    'report.json': `${JSON.stringify({ ...listed, units }, null, 2)}\n`,
    ...pages,
  };
  // A program may have journalled this very run into the folder, so only results count as another's.
  const release = claimFolder(folder, force || !holdsResults(folder));
  try {
    writeResults(folder, files);
  } finally {
    release();
  }
}
