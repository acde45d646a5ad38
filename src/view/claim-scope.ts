import type { FaceListing, ListedFace } from '../formats/results/face-listing.js';
import type { Cause } from '../model/division.js';
import { count, figure } from './figures.js';

export const CAUSES: Record<Cause, string> = {
  steep: 'a wall, or too steep to measure',
  rim: 'the ball rests on an edge there',
  tight: 'too tight for the ball',
  miss: 'the probe found nothing there',
  unseen: 'no measured point is near',
  narrow: 'too narrow to be measured',
  'kept-out': 'the probe may not go there',
};

/** Never rounded to none or to all. */
export function shareText(share: number): string {
  if (share > 0 && share < 0.001) return 'under 0.1%';
  if (share < 1 && share > 0.999) return 'over 99.9%';
  return `${Number((100 * share).toFixed(share < 0.1 || share > 0.9 ? 1 : 0))}%`;
}

export const areaText = (area: number, units: string): string => `${count(Number(figure(area)))} ${units}²`;

export const kindOf = ({ role, isPlane }: Pick<ListedFace, 'role' | 'isPlane'>): string =>
  role === 'table' ? 'the table' : isPlane ? 'a plane' : 'free-form';

/** What the shares are of. Where no table was found, nothing tells the part from the rest of the region. */
export const wholeOf = ({ faces = [] }: FaceListing): string =>
  faces.some(({ role }) => role === 'table') ? 'the part' : 'the region';

/** Undefined for one face from which nothing was left out. */
export function claimedShare({ faces = [], leftOut = [] }: FaceListing): number | undefined {
  if (faces.length <= 1 && leftOut.length === 0) return undefined;
  return Math.max(0, 1 - leftOut.reduce((sum, { share }) => sum + share, 0));
}

/** What the bound speaks for, as a phrase. Undefined if that is simply the whole surface. */
export function scopeOf(listing: FaceListing): string | undefined {
  const share = claimedShare(listing);
  if (share === undefined) return undefined;
  const { length } = (listing.faces ?? []).filter(({ role }) => role !== 'table');
  const faces = length > 1 ? `the ${length} trimmed faces` : 'the trimmed face';
  return `${faces}, ${shareText(share)} of ${wholeOf(listing)} as seen from above`;
}
