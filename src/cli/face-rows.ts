import type { FaceListing } from '../formats/results/face-listing.js';
import { areaText, CAUSES, kindOf, scopeOf, shareText, wholeOf } from '../view/claim-scope.js';
import { figure } from '../view/figures.js';

const FACES_SHOWN = 8;

/** The rows of a summary that name each face, what the bound speaks for, and what was left out. */
export function faceRows(listing: FaceListing, units: string): Record<string, string | false | undefined> {
  const { faces = [], leftOut = [] } = listing;
  const part = faces.length > 1 ? faces.filter(({ role }) => role !== 'table') : [];
  const table = faces.length > 1 && faces.some(({ role }) => role === 'table');
  const lines = leftOut.map(({ cause, share }) => `${shareText(share)} of ${wholeOf(listing)}: ${CAUSES[cause]}`);
  return {
    'speaks for': scopeOf(listing),
    ...Object.fromEntries(
      part
        .slice(0, FACES_SHOWN)
        .map((face, k) => [
          `face ${k + 1}`,
          `${kindOf(face)}, ${areaText(face.area, units)}, within ${figure(face.bound95)} ${units}`,
        ]),
    ),
    'more faces': part.length > FACES_SHOWN && `${part.length - FACES_SHOWN}, which the report lists`,
    table: table && 'found, and kept out of the bound and the CAD file',
    'left out': lines.join('\n'),
  };
}
