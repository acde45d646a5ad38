import type { SavedTrace } from '../../formats/results/trace-json.js';
import type { LeftOut } from '../../model/division.js';
import { girthOf } from '../../spline/closed.js';
import { Surface } from '../../spline/surface.js';
import { convergenceChart } from '../chart.js';
import { ColourScale, TABLE_ON_PAPER, type Quantity } from '../colours.js';
import { definitions, flattened, reportDocument } from './document.js';
import { facesSection } from './faces-section.js';
import { boxText, figure } from '../figures.js';
import { budgetSection, driftSection, driftText, noiseText } from '../machine-findings.js';
import { markup, type Markup } from '../markup.js';
import { PlanView } from './plan-view.js';
import { residualsOn } from '../residuals.js';
import { sheetOf, type DrawableFace } from '../sheet.js';
import { figuresOf, shown, verdictOf, type Report, type Rows } from '../verdict.js';

export interface Reportable {
  readonly faces: readonly DrawableFace[];
  readonly leftOut: readonly LeftOut[];
  readonly report: Report;
  readonly trace: SavedTrace;
}

const STEPS = 110;
const UNMEASURED = [190, 196, 204];

export function surfaceReport(name: string, { faces, leftOut, report, trace }: Reportable, units: string): string {
  const inSpace = sheetOf(faces, STEPS, leftOut);
  const flat = unrolled(faces);
  const [sheet, names] = flat ? [sheetOf([flat], STEPS), ['round', 'along']] : [inSpace];
  const plan = new PlanView(sheet, units, 424, names);
  const [edges, marks] = [plan.edges(), plan.marks(trace.marks)];
  const map = (quantity: Quantity, values: Float32Array, caption: string): Markup => {
    const isTable = (node: number): boolean => sheet.faces[sheet.faceOf[node]].isTable;
    const scale = new ColourScale(
      quantity,
      values.filter((_, node) => !isTable(node)),
    );
    const image = plan.image((node) =>
      isTable(node) ? TABLE_ON_PAPER : Number.isNaN(values[node]) ? UNMEASURED : scale.colour(values[node]),
    );
    return markup`<figure>${plan.svg(`A map of the ${quantity}`, markup`${image}${edges}${marks}`)}${scale.legend(caption)}</figure>`;
  };
  const run = report.stopReason === 'fitted' ? undefined : report;
  const findings: Rows = [
    ...(run ? shown({ Drift: driftText(run, units), "The probe's noise": noiseText(run, units) }) : []),
    ...(run?.scanners ?? []).flatMap(({ offset, tilt }, k): Rows =>
      offset === undefined
        ? []
        : [
            [
              `Scanner ${k + 1}, corrected for`,
              `an offset of ${figure(offset)} ${units}, and slopes of ${tilt?.map(figure).join(' and ') ?? ''}`,
            ],
          ],
    ),
    ...(run?.rescan ?? []).map((place): Rows[0] => [
      `Scan again (${place.cause})`,
      boxText(place, (end) => end.toFixed(2)),
    ]),
  ];
  const { sim, ...settings } = trace.settings;
  const isSimulated = JSON.stringify(settings).includes('"driver":"sim"');

  const body = markup`${facesSection({ sheet, names, listing: report, leftOut, given: trace.givenOutline }, units)}
<h2>Uncertainty and residuals</h2><div class="maps">
${map('uncertainty', sheet.sigmas, `One standard deviation, ${units}`)}
${map('residual', residualsOn(inSpace, trace.specks, trace.marks), `Measured points less the surface, ${units}`)}</div>
<p class="note">${flat ? 'The part is unrolled from its seam, at its middle girth.' : `The part is seen down ${'xyz'[sheet.axis]}.`} White belongs to no face, and dark grey has no measured point near it.
${sheet.faces.some(({ isTable }) => isTable) && 'Light grey is the table.'}
${marks.length > 0 && 'Dots are touches, crosses are touches that no face uses, and rings are misses.'}</p>
${trace.history.length > 1 && markup`<h2>Convergence</h2><figure>${convergenceChart(trace.history, units, [860, 250], run?.tolerance)}</figure>`}
${run?.budget && budgetSection(run.budget, units)}${run && driftSection(run, units)}
${findings.length > 0 && markup`<h2>Findings</h2>${definitions('findings', findings)}`}
<h2>${run ? 'Devices and settings' : 'Settings'}</h2>${isSimulated && markup`<p>This run used simulated devices.</p>`}
${definitions('settings', flattened(isSimulated ? { ...settings, sim } : settings))}
<h2>What the error bars assume</h2><ul>${assumptions(report, units).map((sentence) => markup`<li>${sentence}</li>`)}</ul>`;
  return reportDocument(
    name,
    verdictOf(report, units),
    [['95% bound', `${figure(report.bound95)} ${units}`], ...figuresOf(report, units)],
    body,
  );
}

/** A round face hides itself from every side, so it is drawn as a flat one with the same parameters. */
function unrolled(faces: readonly DrawableFace[]): DrawableFace | undefined {
  const { estimate, outline } = faces[0];
  const girth = faces.length === 1 ? girthOf(estimate.surface) : undefined;
  if (!girth || !(estimate.surface instanceof Surface)) return undefined;
  const surface = Surface.plane(estimate.surface.u, estimate.surface.v, [0, 0, 0], ...girth);
  return { outline, estimate: { surface, varianceLattice: (us, vs) => estimate.varianceLattice(us, vs) } };
}

function assumptions(report: Report, units: string): string[] {
  const gap =
    report.stopReason === 'fitted'
      ? 'the gaps between the points'
      : `the largest gap between measured points, ${figure(report.largestGap)} ${units},`;
  return [
    "Each point's noise is independent and roughly normal. Where the points scatter more than was stated, the bars are widened to match.",
    `The part is about as smooth between the points as it is at them. A feature narrower than ${gap} can go unseen.`,
    report.touches > 0
      ? "The machine's axes, the work offset and the tip radius are right to within probe.systematic. A larger error in any of them is in the surface, and not in the bars."
      : report.stopReason === 'fitted'
        ? 'The points share no error. An offset, tilt or scale error of the instrument is in the surface, and not in the bars.'
        : "The error that the scanner's points share is no larger than its stated systematic error.",
    'The bound holds for all trimmed faces at once, along their normals. It says nothing of where their edges lie. At any one place, the error is within 1.96 standard deviations 95 times in 100.',
  ];
}
