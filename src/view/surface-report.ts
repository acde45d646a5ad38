import type { Mark } from '../evidence/trace.js';
import type { SavedTrace } from '../formats/results/trace-json.js';
import { closestPoint } from '../spline/closest-point.js';
import type { Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';
import { convergenceChart } from './chart.js';
import { ColourScale, type Quantity } from './colours.js';
import { definitions, flattened, reportDocument } from './document.js';
import { figure } from './figures.js';
import { markup, type Markup } from './markup.js';
import { pngUrl } from './png.js';
import type { Sheet } from './scene.js';
import { residualsOn, sheetOf, sheetSides, type Drawable } from './sheet.js';
import { figuresOf, verdictOf, type Report, type Rows } from './verdict.js';

export interface Reportable {
  readonly estimate: Drawable;
  readonly report: Report;
  readonly trace: SavedTrace;
  readonly outline?: Outline;
}

const STEPS = 110;
const UNMEASURED = [214, 218, 223];

export function surfaceReport(name: string, { estimate, report, trace, outline }: Reportable, units: string): string {
  const sheet = sheetOf(estimate, STEPS, outline);
  const [width, height] = sheetSides(sheet);
  const size = [width, height].map((side) => Math.max(40, (360 * side) / Math.max(width, height)));
  const marks = trace.marks.map((mark) => symbol(mark, estimate.surface, size));
  const map = (quantity: Quantity, values: Float32Array, caption: string): Markup =>
    mapOf(sheet, quantity, values, size, marks, caption);
  const corner = (s: number, t: number): string =>
    estimate.surface
      .point(estimate.surface.u.at(s), estimate.surface.v.at(t))
      .map((value) => Number(value.toFixed(3)))
      .join(', ');
  const run = report.stopReason === 'fitted' ? undefined : report;
  const findings: Rows = [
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
    ...(run?.rescan ?? []).map(({ x, y, cause }): Rows[0] => [
      `Scan again (${cause})`,
      `x ${x.map((end) => end.toFixed(2)).join(' to ')}, y ${y.map((end) => end.toFixed(2)).join(' to ')}`,
    ]),
  ];
  const { sim, ...settings } = trace.settings;
  const isSimulated = JSON.stringify(settings).includes('"driver":"sim"');

  const body = markup`<h2>Uncertainty and residuals</h2><div class="maps">
${map('uncertainty', sheet.sigmas, `One standard deviation, ${units}`)}
${map('residual', residualsOn(sheet, trace.specks, trace.marks), `Measured points less the surface, ${units}`)}</div>
<p class="note">The lower left corner is at (${corner(0, 0)}), and the upper right one at (${corner(1, 1)}). Grey has no measured point near it.
${marks.length > 0 && 'Dots are touches, crosses are rejected touches, and rings are misses.'}</p>
${trace.history.length > 1 && markup`<h2>Convergence</h2><figure>${convergenceChart(trace.history, units, [860, 250], run?.tolerance)}</figure>`}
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

function symbol({ state, point }: Mark, surface: Patch, [width, height]: readonly number[]): Markup {
  const { u, v } = closestPoint(surface, point);
  const [x, y] = [width * surface.u.shareOf(u), height * (1 - surface.v.shareOf(v))];
  if (state === 'kept' || state === 'miss')
    return markup`<circle class="${state}" cx="${x}" cy="${y}" r="${state === 'kept' ? 2 : 4}"/>`;
  return markup`<path class="${state}" d="M${x - 4} ${y - 4}l8 8m0-8l-8 8"/>`;
}

function mapOf(
  sheet: Sheet,
  quantity: Quantity,
  all: Float32Array,
  [width, height]: readonly number[],
  marks: Markup[],
  caption: string,
): Markup {
  const { columns, rows, measured } = sheet;
  const values = all.map((value, node) => (measured[node] ? value : NaN));
  const scale = new ColourScale(quantity, values);
  const image = pngUrl(columns, rows, (x, y) => {
    const value = values[x * rows + rows - 1 - y];
    return Number.isNaN(value) ? UNMEASURED : scale.colour(value);
  });
  return markup`<figure><svg viewBox="${width / 2 - 186} -6 372 ${height + 12}" role="img" aria-label="A map of the ${quantity}">
<image href="${image}" width="${width}" height="${height}" preserveAspectRatio="none"/>${marks}</svg>${scale.legend(caption)}</figure>`;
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
      ? "The machine's axes, the work offset and the tip radius are right. An error in any of them is in the surface, and not in the bars."
      : report.stopReason === 'fitted'
        ? 'The points share no error. An offset, tilt or scale error of the instrument is in the surface, and not in the bars.'
        : "The error that the scanner's points share is no larger than its stated systematic error.",
    'The bound holds for the whole surface at once, along its normal. At any one place, the error is within 1.96 standard deviations 95 times in 100.',
  ];
}
