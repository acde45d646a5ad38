import type { Alignment, Inspected } from '../../inspect/verdict.js';
import { definitions, flattened, reportDocument } from '../report/document.js';
import { figure } from '../figures.js';
import { markup, type Markup } from '../markup.js';
import { shown, type Rows } from '../verdict.js';
import { deviationPictures } from './deviation-picture.js';
import { histogram } from './histogram.js';
import { coordinates, faceList, poseText, profileVerdict, signedFigure, wholePercent } from './words.js';
import { ZoneScale } from './zone-scale.js';

export interface ReportExtras {
  /** How it was measured, such as the count of points or touches. */
  readonly findings?: Rows;
  /** Further sections, which follow the rule. */
  readonly sections?: Markup;
  readonly settings?: object;
}

const ALIGNMENTS: Record<Alignment, string> = { none: 'None', 'least-squares': 'Least squares', minimax: 'Minimax' };

/** The page of an inspection, by scan or by probe. */
export function inspectionReport(name: string, inspected: Inspected, units: string, extras: ReportExtras = {}): string {
  const { nominal, result, map } = inspected;
  const { tolerance, coverage, leastSquares, held } = result;
  const zone = new ZoneScale(map.deviations, tolerance);
  const length = (value: number): string => `${figure(value)} ${units}`;
  const worst = result.worst.map(
    ({ point, face, deviation }, k) =>
      markup`<tr><td>${k + 1}</td><td>${signedFigure(deviation)}</td>${tolerance !== undefined && markup`<td>${wholePercent(Math.abs(deviation) / zone.limit)}</td>`}<td>${face}</td><td>${coordinates(point, 3)}</td></tr>`,
  );
  const pose = shown({
    Alignment: ALIGNMENTS[result.alignment],
    'The part is the nominal': poseText(result.pose, units),
    'Held, as undetermined': held.join(', '),
    'Under least squares': leastSquares && poseText(leastSquares.pose, units),
  });
  const measurement = shown({
    Faces: nominal.mesh.chosen ? faceList(nominal.mesh.chosen) : `All that were measured, of ${nominal.faces.length}`,
    'Faces not measured': faceList(coverage.unseenFaces),
    "The mesh's chord error": nominal.mesh.chord > 0 && `${length(nominal.mesh.chord)}, which is in the uncertainty`,
  });
  const body = markup`<h2>Deviation</h2>${deviationPictures(inspected, zone)}${zone.legend(units)}
<p class="note">A deviation is positive outside the material. Grey was not measured, and the numbers are the worst places.
${leastSquares && `A minimax fit spreads one fault over the whole part, so the map, the worst places and the histogram are under least squares. There the deviation runs from ${signedFigure(leastSquares.min)} to ${signedFigure(leastSquares.max)} ${units}.`}</p>
<h2>Worst places</h2><table><tr><th></th><th>Deviation, ${units}</th>${tolerance !== undefined && markup`<th>Of what is allowed</th>`}<th>Face</th><th>x, y, z on the nominal</th></tr>${worst}</table>
<h2>Histogram</h2>${histogram(map, zone, units)}
<h2>Pose</h2>${definitions('findings', pose)}
<h2>The rule</h2><p>${result.rule}</p>${definitions('findings', [...measurement, ...(extras.findings ?? [])])}
${extras.sections}${extras.settings && markup`<h2>Settings</h2>${definitions('settings', flattened(extras.settings))}`}`;
  const figures = shown({
    Profile: length(result.profile),
    Uncertainty: length(result.uncertainty),
    'Lowest deviation': `${signedFigure(result.min)} ${units}`,
    'Highest deviation': `${signedFigure(result.max)} ${units}`,
    'Area measured': wholePercent(coverage.share),
  });
  return reportDocument(name, profileVerdict(result, units), figures, body);
}
