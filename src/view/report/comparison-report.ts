import { chart, type XY } from '../chart.js';
import { reportDocument } from './document.js';
import { markup } from '../markup.js';
import type { Verdict } from '../scene.js';
import type { Rows } from '../verdict.js';

export interface Comparison {
  readonly verdict: Verdict;
  readonly settings: Rows;
  readonly units: string;
  /** For each strategy, the RMS error against the touches. */
  readonly curves: ReadonlyMap<string, readonly XY[]>;
  /** With the header first. */
  readonly table: readonly (readonly string[])[];
}

/** Okabe and Ito's colours, and a dash for each, so that none is told by colour alone. */
const PENS = [
  ['#0072b2', 'none'],
  ['#d55e00', '7 4'],
  ['#009e73', '2 4'],
  ['#5b6775', '10 3 2 3'],
];

export function comparisonReport(name: string, { verdict, settings, units, curves, table }: Comparison): string {
  const plot = chart(
    {
      size: [860, 380],
      labels: ['touches', `RMS error, ${units}`],
      extent: [...curves.values()].flat(),
      logarithmic: true,
    },
    ({ line, dots }) => {
      const drawn = [...curves].map(([strategy, points], k) => {
        const [colour, dashes] = PENS[k % PENS.length];
        return markup`<g stroke="${colour}" fill="${colour}" stroke-width="2"><g stroke-dasharray="${dashes}">${line(points, '')}<path d="M${420 + 110 * k} 8h36"/></g>
${dots(points, '', 2.5)}<text x="${462 + 110 * k}" y="12" stroke="none">${strategy}</text></g>`;
      });
      return markup`${drawn}`;
    },
  );
  const [header, ...rows] = table;
  return reportDocument(
    name,
    verdict,
    settings,
    markup`<h2>Error against touches</h2><figure>${plot}</figure><h2>All runs</h2>
<table><tr>${header.map((cell) => markup`<th>${cell}</th>`)}</tr>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>`)}</table>`,
  );
}
