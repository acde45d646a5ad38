import { dividesFaces, type Config } from '../../config/config.js';
import type { Scan } from '../../evidence/scan-evidence.js';
import { divideScans } from '../../faces/scan/divide-scans.js';
import type { Division } from '../../model/division.js';
import type { Outline } from '../../spline/trim/outline.js';

export type ScanDivider = (scans: readonly Scan[]) => Division | undefined;

/** @param outline The part's, if the user gave it. It is obeyed even by a run that keeps to one face. */
export function scanDividerFor(config: Config, outline?: Outline): ScanDivider {
  const splits = dividesFaces(config);
  const settings = { region: config.region, outline, splits, hasProbe: config.probe !== undefined };
  return (scans) => (splits || outline ? divideScans(scans, settings) : undefined);
}
