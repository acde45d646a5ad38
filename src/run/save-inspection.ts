import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { mapCsv, touchesCsv } from '../formats/results/deviation-csv.js';
import { qifResults } from '../formats/results/qif.js';
import { claimFolder, MAP_FILE, QIF_FILE, TOUCHES_FILE, writeResults } from '../formats/results/result-folder.js';
import type { Units } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { Inspected } from '../inspect/verdict.js';
import { inspectionReport, type ReportExtras } from '../view/inspection/report.js';

export interface InspectionFileOptions extends ReportExtras {
  /** Of the part, for the page and the QIF. */
  readonly name: string;
  readonly units: Units;
  /** The measured points are touches, and get a table of their own. */
  readonly isProbed?: boolean;
}

/** The text of each file of an inspection but report.json, by its name. */
export function inspectionFiles(inspected: Inspected, options: InspectionFileOptions): Record<string, string> {
  const { name, units, isProbed } = options;
  const qif = qifResults(name, inspected, units);
  return {
    'report.html': inspectionReport(name, inspected, units, options),
    [MAP_FILE]: mapCsv(inspected.map),
    ...(isProbed && { [TOUCHES_FILE]: touchesCsv(inspected.map) }),
    ...(qif && { [QIF_FILE]: qif }),
  };
}

export interface SaveInspectionOptions extends Partial<InspectionFileOptions> {
  /** Replaces the results that are in the folder. */
  readonly force?: boolean;
}

/** As `claimFolder`, but a surface's own report is never replaced, since the surface cannot be opened whole without it. */
export function claimForInspection(folder: string, force: boolean): () => void {
  if (['surface.json', 'curve.json'].some((name) => existsSync(join(folder, name))))
    throw new InputError(`${folder} holds a surface or a curve, whose report would be lost. Choose another folder.`);
  return claimFolder(folder, force);
}

/** Writes report.json, report.html, deviations.csv and, with a tolerance, results.qif: all of them or none. */
export function saveInspection(folder: string, inspected: Inspected, options: SaveInspectionOptions = {}): void {
  const { name = basename(resolve(folder)), units = 'mm', force = false } = options;
  const files = {
    ...inspectionFiles(inspected, { ...options, name, units }),
    'report.json': `${JSON.stringify({ inspection: inspected.result, units }, null, 2)}\n`,
  };
  const release = claimForInspection(folder, force);
  try {
    writeResults(folder, files);
  } finally {
    release();
  }
}
