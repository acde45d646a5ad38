import type { FaceListing } from '../../formats/results/face-listing.js';
import type { Cause, LeftOut } from '../../model/division.js';
import type { Outline } from '../../spline/trim/outline.js';
import { areaText, CAUSES, kindOf, scopeOf, shareText, wholeOf } from '../claim-scope.js';
import { cssColour, faceColour, TABLE_ON_PAPER } from '../colours.js';
import { figure } from '../figures.js';
import { markup, type Markup } from '../markup.js';
import { PlanView } from './plan-view.js';
import type { Sheet } from '../scene.js';

/** Each cause has a hatching of its own, so that none is told by colour alone. */
const HATCHES: Record<Cause, readonly [colour: string, strokes: string]> = {
  steep: ['#b3261e', 'M0 4L4 0M-1 1L1-1M3 5L5 3'],
  rim: ['#b36b00', 'M0 0L4 4M-1 3L1 5M3-1L5 1'],
  tight: ['#7b3294', 'M0 0L4 4M0 4L4 0'],
  miss: ['#5b6775', 'M1.5 2h1'],
  unseen: ['#1c2530', 'M0 2H4'],
  narrow: ['#1b7837', 'M0 2H4M2 0V4'],
  'kept-out': ['#2166ac', 'M2 0V4'],
};

interface Divided {
  readonly sheet: Sheet;
  /** Of the map's axes. */
  readonly names?: readonly string[];
  readonly listing: FaceListing;
  readonly leftOut: readonly LeftOut[];
  /** The outline that the config gave. */
  readonly given?: Outline;
}

const swatch = (fill: string): Markup =>
  markup`<svg class="swatch" viewBox="0 0 12 12"><rect width="12" height="12" fill="${fill}"/></svg>`;

/** The report's map and tables of the faces, and of what was left out. A lone, whole face has none. */
export function facesSection({ sheet, names, listing, leftOut, given }: Divided, units: string): Markup | false {
  const scope = scopeOf(listing);
  if (scope === undefined) return false;
  const plan = new PlanView(sheet, units, 470, names);
  const colour = (face: number): readonly number[] => (sheet.faces[face].isTable ? TABLE_ON_PAPER : faceColour(face));
  const hatched = leftOut.map(({ cause, outline }) => {
    const [ink, strokes] = HATCHES[cause];
    return markup`<pattern id="${cause}" width="4" height="4" patternUnits="userSpaceOnUse"><rect width="4" height="4" fill="${ink}" opacity=".18"/><path d="${strokes}" stroke="${ink}"/></pattern>
<path class="left-out" style="fill:url(#${cause})" d="${plan.around(outline)}"><title>${CAUSES[cause]}</title></path>`;
  });
  const numbers = sheet.faces.map(({ isTable, middle }, k) => {
    const [x, y] = plan.at(middle);
    return !isTable && sheet.faces.length > 1 && markup`<text class="number" x="${x}" y="${y + 5}">${k + 1}</text>`;
  });
  const map = markup`${plan.image((node) => colour(sheet.faceOf[node]))}${hatched}${plan.edges()}
${given && markup`<path class="given" d="${plan.around(given)}"/>`}${numbers}`;
  const faces = (listing.faces ?? []).map((face, k) => {
    const bound = sheet.faces[k].isTable ? 'in no claim' : `${figure(face.bound95)} ${units}`;
    return markup`<tr><td>${swatch(cssColour(colour(k)))}${k + 1}</td><td>${kindOf(face)}</td><td>${areaText(face.area, units)}</td><td>${bound}</td></tr>`;
  });
  const gaps = leftOut.map(
    ({ cause, area, share }) =>
      markup`<tr><td>${swatch(`url(#${cause})`)}${CAUSES[cause]}</td><td>${areaText(area, units)}</td><td>${shareText(share)}</td></tr>`,
  );
  return markup`<h2>Faces, and what was left out</h2><div class="faces"><figure>${plan.svg('A map of the faces', map)}</figure><div>
<table id="faces"><tr><th>Face</th><th>Kind</th><th>Area</th><th>95% bound</th></tr>${faces}</table>
${gaps.length > 0 && markup`<table id="left-out"><tr><th>Left out</th><th>Area</th><th>Of ${wholeOf(listing)}</th></tr>${gaps}</table>`}
<p class="note">The bound speaks for ${scope}. ${given && 'The dashed line is the outline that the config gave.'}</p></div></div>`;
}
