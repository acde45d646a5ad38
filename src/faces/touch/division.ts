import type { Region } from '../../filter/region.js';
import { Border } from '../../model/divided/border.js';
import { areasByCause } from '../../model/divided/left-out.js';
import type { Cause, Division, Piece } from '../../model/division.js';
import { STRETCH_TOLERANCE } from './edge-search.js';
import type { Interpretation } from './interpretation.js';
import { outlineOf } from './outlines.js';
import { apart, leastBy, type Point, type Sample, type Scale } from './sample.js';

export interface Findings {
  readonly samples: readonly Sample[];
  readonly interpretation: Interpretation;
  readonly region: Region;
  readonly scale: Scale;
  readonly mayTouch: (at: Point) => boolean;
}

/** The pieces that the touches show. Undefined while none of them is a face of the part. */
export function divisionOf(findings: Findings): Division | undefined {
  const { samples, interpretation, region, scale } = findings;
  const { sheets, table, labels } = interpretation;
  let touches = 0;
  const orders = samples.map(({ z }) => (z === -Infinity ? -1 : touches++));
  const pieces = sheets.flatMap((sheet): Piece[] => {
    const outline = outlineOf(interpretation.loopsOf(sheet), scale, interpretation.known);
    const own = [...samples.keys()].filter(
      (k) => labels[k].sheet === sheet && labels[k].kind === 'on' && !interpretation.mayBeOnRim(k),
    );
    if (outline.length === 0 || own.length < 3) return [];
    return [{ role: sheet === table ? 'table' : 'part', outline, touches: own.map((k) => orders[k]), centroids: [] }];
  });
  if (!pieces.some(({ role }) => role === 'part')) return undefined;
  return {
    pieces,
    leftOut: areasByCause(region, causeAmong(pieces, findings)),
    slack: STRETCH_TOLERANCE * scale.accuracy,
  };
}

/** Why a place belongs to no piece. The foot of a wall that stands on the table is table, and so is not counted. */
function causeAmong(pieces: readonly Piece[], findings: Findings): (x: number, y: number) => Cause | undefined {
  const { samples, interpretation, scale, mayTouch } = findings;
  const borders = pieces.map(({ role, outline }) => ({ role, border: new Border(outline) }));
  const reach = 2 * scale.tipRadius + 2 * scale.accuracy;
  return (x, y) => {
    if (interpretation.known?.holds([x, y], 0) === false) return undefined;
    if (borders.some(({ border }) => border.holds(x, y))) return undefined;
    const near = borders.filter(({ border }) => border.nearest(x, y, reach));
    if (near.some(({ role }) => role === 'table')) return undefined;
    if (!mayTouch([x, y])) return 'kept-out';
    const { kind, sheet } = interpretation.labels[leastBy(samples.keys(), (k) => apart(samples[k].at, [x, y])) ?? 0];
    if (sheet && sheet === interpretation.table) return undefined;
    if (kind === 'miss') return 'miss';
    if (kind === 'steep' || kind === 'stray') return 'steep';
    return near.length > 1 ? 'tight' : 'rim';
  };
}
