import type { Region } from '../../filter/region.js';
import { Border } from '../../model/divided/border.js';
import { areasByCause } from '../../model/divided/left-out.js';
import type { Cause, Division, Piece } from '../../model/division.js';
import type { Outline } from '../../spline/trim/outline.js';
import { apart } from '../plane-geometry.js';
import { STRETCH_TOLERANCE } from './edge-search.js';
import type { Interpretation } from './interpretation.js';
import { leastBy, type Sample, type Scale } from './sample.js';
import { vouchedFor } from './vouched.js';

export interface Findings {
  readonly samples: readonly Sample[];
  readonly interpretation: Interpretation;
  readonly region: Region;
  readonly scale: Scale;
  readonly keptOut: (x: number, y: number) => boolean;
}

/** The pieces that the touches show. Undefined while none of them is a face of the part. */
export function divisionOf(findings: Findings): Division | undefined {
  const { samples, interpretation, region, scale } = findings;
  const { sheets, table } = interpretation;
  let touches = 0;
  const orders = samples.map(({ z }) => (z === -Infinity ? -1 : touches++));
  const found = sheets.map((sheet) => ({ sheet, ...vouchedFor(sheet, samples, interpretation, scale) }));
  const pieces = found.flatMap(({ sheet, outline, own }): Piece[] => {
    if (outline.length === 0) return [];
    return [{ role: sheet === table ? 'table' : 'part', outline, touches: own.map((k) => orders[k]), centroids: [] }];
  });
  if (!pieces.some(({ role }) => role === 'part')) return undefined;
  const cuts = found.flatMap((one) => one.cuts);
  return {
    pieces,
    leftOut: areasByCause(region, causeAmong(pieces, cuts, findings)),
    slack: STRETCH_TOLERANCE * scale.accuracy,
  };
}

/** Why a place belongs to no piece. The foot of a wall that stands on the table is table, and so is not counted. */
function causeAmong(
  pieces: readonly Piece[],
  cuts: Outline,
  findings: Findings,
): (x: number, y: number) => Cause | undefined {
  const { samples, interpretation, scale, keptOut } = findings;
  const borders = pieces.map(({ role, outline }) => ({ role, border: new Border(outline) }));
  const [resolved, inCuts] = [interpretation.resolved, cuts.map((cut) => new Border([cut]))];
  const reach = 2 * scale.tipRadius + 2 * scale.accuracy;
  return (x, y) => {
    if (interpretation.known?.holds([x, y], 0) === false) return undefined;
    if (borders.some(({ border }) => border.holds(x, y))) return undefined;
    const near = borders.filter(({ border }) => border.nearest(x, y, reach));
    if (near.some(({ role }) => role === 'table')) return undefined;
    const { kind, sheet } = interpretation.labels[leastBy(samples.keys(), (k) => apart(samples[k].at, [x, y])) ?? 0];
    if (sheet && sheet === interpretation.table) return undefined;
    if (keptOut(x, y)) return 'kept-out';
    if (kind === 'miss') return 'miss';
    if (kind === 'steep') return 'steep';
    if ((sheet && !resolved.includes(sheet)) || inCuts.some(({ holds }) => holds(x, y))) return 'narrow';
    if (kind === 'stray') return near.length > 1 ? 'steep' : 'narrow';
    return near.length > 1 ? 'tight' : kind === 'rim' ? 'rim' : 'unseen';
  };
}
