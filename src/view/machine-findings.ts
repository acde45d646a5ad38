import { brief } from '../formats/message-numbers.js';
import type { BoundPart, ErrorBudget, RunReport } from '../loop/report.js';
import { chart, type XY } from './chart.js';
import { count, figure } from './figures.js';
import { markup, type Markup } from './markup.js';

export const SOURCES: Record<BoundPart['source'], string> = {
  sampling: 'noise, and the gaps between points',
  misfit: 'shape finer than the net',
  drift: 'what is left of the drift',
  probe: "the probe's systematic error",
  scanner: "the scanner's systematic error",
  wander: "the scanner's wander between lines",
};

export function driftText({ drift }: RunReport, units: string): string | undefined {
  if (!drift) return undefined;
  const { total, largest, sigma, unseen } = drift;
  if (largest === 0) return unseen === undefined ? 'none seen' : `none seen, and at most ${brief(unseen)} ${units}`;
  const peak = largest > 1.1 * Math.abs(total) ? `, and ${brief(largest)} at most` : '';
  return `${brief(total)} ${units} in z by the last touch${peak}, taken out with a sigma of ${brief(sigma)}`;
}

export function noiseText({ noise }: RunReport, units: string): string | undefined {
  if (!noise) return undefined;
  const { stated, used, repeats, step } = noise;
  const why = step === undefined ? `by ${count(repeats)} repeats` : `as heights come in steps of ${figure(step)}`;
  return `sigma ${brief(used)} ${units} was used in place of the stated ${stated}, ${why}`;
}

/** The report's table of what the bound is made of, and its list of what that leaves out. */
export function budgetSection({ parts, leftOut }: ErrorBudget, units: string): Markup {
  const rows = parts.map(
    ({ source, sigma, basis }) =>
      markup`<tr><td>${SOURCES[source]}</td><td>${brief(sigma)} ${units}</td><td>${basis}</td></tr>`,
  );
  return markup`<h2>What the bound is made of</h2><div class="maps"><div>
<table id="budget"><tr><th>In the bound</th><th>One sigma</th><th>Basis</th></tr>${rows}</table>
<p class="note">These hold at the least certain place, and add as squares.</p></div>
<table id="not-in-bound"><tr><th>Left out</th></tr>${leftOut.map((sentence) => markup`<tr><td>${sentence}</td></tr>`)}</table></div>`;
}

/** A plot of the reference point's heights, and of what was taken out. */
export function driftSection(report: RunReport, units: string): Markup | false {
  const track = report.drift?.track ?? [];
  if (track.length < 3) return false;
  const [seen, removed] = (['seen', 'removed'] as const).map((key) => track.map((one): XY => [one.touch, one[key]]));
  const plot = chart(
    { size: [860, 200], labels: ['touches', `height of the reference point, ${units}`], extent: [...seen, ...removed] },
    ({ line, dots }) => markup`${line(removed, 'series')}${dots(seen, 'point', 3.5)}`,
  );
  return markup`<h2>Drift</h2><figure id="drift">${plot}</figure>
<p class="note">Dots are touches of the reference point, and the line is what was taken out. Results are in the frame of the first touch.</p>`;
}
