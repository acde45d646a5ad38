import { join } from 'node:path';
import { listingOf } from '../../formats/results/face-listing.js';
import { facesOf, type Measured } from '../../formats/results/face-samples.js';
import { brief } from '../../formats/message-numbers.js';
import type { Cause } from '../../model/division.js';
import { boxText, count, figure, percent } from '../../view/figures.js';
import { driftText, noiseText, SOURCES } from '../../view/machine-findings.js';
import { ENDINGS, whyUnclaimed } from '../../view/verdict.js';
import type { RunResult } from '../../run/loop.js';
import { faceList, profileVerdict } from '../../view/inspection/words.js';
import { inspectionRows } from '../inspect/inspection-rows.js';
import { faceRows } from '../face-rows.js';
import { warningRows } from './motion-text.js';
import type { Terminal } from '../terminal.js';

const RESCANS_SHOWN = 5;
const place = (value: number): number => Number(value.toFixed(3));

export function printSummary(terminal: Terminal, result: RunResult & Measured, out: string): void {
  const { report, units } = result;
  const listing = listingOf(facesOf(result), result.leftOut);
  const isListed = (cause: Cause): boolean => result.leftOut?.some((one) => one.cause === cause) ?? false;
  const { cropped = 0, noReturns = 0 } = report;
  const rejected = report.rejected - report.rejectedTouches - cropped;
  const { points, dropped, touches, misses, tolerance, truth, machineSeconds, drift, budget, edgeTouches = 0 } = report;
  const some = (number: number, what: string): string | false => number > 0 && `${count(number)} ${what}`;
  const length = (value: number): string => `${figure(value)} ${units}`;
  const notes = (...parts: (string | false)[]): string => parts.filter(Boolean).join(', ');
  const unmet = report.toleranceMet === false ? ' The tolerance is not met.' : '';
  const { inspection } = report;
  const { headline, detail } = inspection ? profileVerdict(inspection, units) : {};
  const ending = report.stopReason !== 'verdict' || unmet ? ENDINGS[report.stopReason] + unmet : undefined;
  terminal.summary([headline, detail, ending].filter(Boolean).join('\n'), {
    ...(inspection && {
      ...inspectionRows(inspection, units),
      'faces unseen': faceList(inspection.coverage.unseenFaces),
    }),
    scan:
      points > 0 &&
      notes(
        `${count(points)} points${report.views ? ` in ${count(report.views)} views` : ''}`,
        some(cropped, 'outside the region'),
        some(rejected, 'rejected'),
        some(dropped, 'dropped'),
        some(noReturns, 'rays with no return'),
      ),
    ...Object.fromEntries(
      report.scanners.map(({ offset, tilt }, k) => [
        `scanner ${k + 1}`,
        offset !== undefined &&
          `off by ${length(offset)}, tilted by ${tilt?.map((slope) => figure(1000 * slope)).join(' and ') ?? ''} mrad in x and y`,
      ]),
    ),
    touches:
      touches > 0 &&
      notes(
        count(touches),
        some(drift?.referenceTouches ?? 0, 'at the reference point'),
        some(misses, 'missed'),
        some(edgeTouches, 'at edges'),
        some(report.rejectedTouches - edgeTouches, 'rejected'),
        some(drift?.discarded ?? 0, 'left out after a slip'),
        machineSeconds !== undefined && `${figure(machineSeconds / 60)} min of machine time`,
      ),
    drift: driftText(report, units),
    noise: noiseText(report, units),
    '95% bound': notes(length(report.bound95), tolerance !== undefined && `for a tolerance of ${tolerance}`),
    'its sigmas': budget?.parts
      .map(({ source, sigma, basis }) => `${brief(sigma)} ${units}, ${basis}: ${SOURCES[source]}`)
      .join('\n'),
    note: (report.toleranceMet === true || inspection?.verdict === 'pass') && budget?.assumption,
    'not claimed': whyUnclaimed({ ...report, ...listing }, units),
    ...(!inspection && faceRows(listing, units)),
    'out of reach': report.outOfReach?.replace(/^.*?: /, ''),
    'largest gap': length(report.largestGap),
    'off the part': !isListed('miss') && report.offPart >= 0.005 && `${percent(report.offPart)} of the region`,
    'kept out':
      !isListed('kept-out') &&
      report.keptOut > 0 &&
      `${percent(report.keptOut)} of the region, which the bound leaves out`,
    misfit:
      report.misfit > 0 && `${length(report.misfit)} RMS: the part is sharper than the net, or a sigma is too small`,
    ...Object.fromEntries(
      (report.rescan ?? [])
        .slice(0, RESCANS_SHOWN)
        .map(({ sigma, cause, ...box }, k) => [
          `scan again ${k + 1}`,
          `${boxText(box, place)}: ${cause === 'hole' ? 'a hole' : 'uncertain'}, sigma up to ${length(sigma)}`,
        ]),
    ),
    ...warningRows(report.warnings),
    'true error': truth && `${length(truth.rms)} RMS, ${length(truth.max)} at most`,
    surface: join(out, 'surface.step'),
    report: join(out, 'report.html'),
  });
}
