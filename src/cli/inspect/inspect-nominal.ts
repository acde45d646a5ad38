import { basename, join } from 'node:path';
import { chordFor, readNominal } from '../../formats/cad/read-nominal.js';
import { describeReading } from '../../formats/cloud-reader.js';
import { INSPECTION_FILES } from '../../formats/results/result-folder.js';
import { inspectCloud } from '../../inspect/cloud/inspect-cloud.js';
import { Nominal } from '../../inspect/nominal.js';
import { claimForInspection, saveInspection } from '../../run/save-inspection.js';
import { figure } from '../../view/figures.js';
import { cloudFindings, faceList, profileVerdict } from '../../view/inspection/words.js';
import { EXIT } from '../arguments.js';
import { refuseToReplace } from '../output-file.js';
import { InspectedPoints, type InspectFlags } from './inspect-points.js';
import { inspectionRows } from './inspection-rows.js';
import type { Terminal } from '../terminal.js';

/** Aligns a cloud with a nominal, and judges the part's profile. */
export async function inspectNominal(
  model: string,
  path: string,
  flags: InspectFlags,
  terminal: Terminal,
): Promise<void> {
  const { out, force = false, faces, profile = flags.tolerance && 2 * flags.tolerance } = flags;
  const cloud = new InspectedPoints(model, path, flags, terminal);
  if (out !== undefined) {
    for (const name of INSPECTION_FILES) refuseToReplace(join(out, name), path);
    claimForInspection(out, force);
  }
  terminal.progress('meshing the nominal');
  const mesh = await readNominal(model, { units: flags.nominalUnits, faces, chord: profile && chordFor(profile) });
  const [nominal, { units, chord }] = [new Nominal(mesh), mesh];
  if (profile && chord > profile / 10)
    terminal.log.warn(
      `${model} is ${figure(nominal.size)} ${units} across, and is meshed to ${figure(chord)} ${units}, which takes up much of the tolerance. Check its units.`,
    );
  const points = await cloud.whole(units);
  terminal.progress('aligning and measuring');
  const inspected = inspectCloud(nominal, points, { ...flags, profile, inPlace: true });
  const { result, map } = inspected;
  const findings = cloudFindings(result, units);
  if (out !== undefined) {
    const { align, sigma, systematic, coverage, place } = flags;
    const settings = {
      nominal: basename(model),
      cloud: basename(path),
      profile,
      align,
      sigma,
      systematic,
      coverage,
      place,
    };
    const rows = Object.entries(findings).map(([label, text]): [string, string] => [
      label[0].toUpperCase() + label.slice(1),
      text,
    ]);
    saveInspection(out, inspected, { name: basename(model), units, force, findings: rows, settings });
  }
  if (flags.csv !== undefined) cloud.addRows(map.measured.points, map.measured.deviations, map.measured.faces);
  cloud.writeCsv(true);
  if (profile && result.verdict !== 'pass') process.exitCode = EXIT.toleranceNotMet;
  if (flags.json) {
    const { skipped, dropped } = cloud.notes;
    const verdict = profile ? { pass: result.verdict === 'pass' } : { verdict: undefined, reason: undefined };
    terminal.print(
      JSON.stringify({ ...result, ...verdict, points: points.length / 3, chord, skipped, dropped, units }),
    );
    return;
  }

  const { headline, detail } = profileVerdict(result, units);
  terminal.summary(`${headline}\n${detail}`, {
    ...inspectionRows(result, units),
    read: describeReading(cloud.notes),
    ...findings,
    'faces unseen': faceList(result.coverage.unseenFaces),
    'each point': flags.csv,
    results: out,
  });
}
