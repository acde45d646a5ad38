import { contours, douglasPeucker } from '../../evidence/contours.js';
import { aspectOf } from '../../filter/chart.js';
import { latticeShape } from '../../filter/field.js';
import { SCAN_SLOPES } from '../../filter/tuning.js';
import { clipped } from '../../spline/trim/clip.js';
import { nested } from '../../spline/trim/loops.js';
import { areaOf, areaWithin, mapOutline } from '../../spline/trim/outline.js';
import type { Division, LeftOut } from '../division.js';
import { tallied } from './left-out.js';
import type { PieceFace } from './piece-face.js';

/** The slopes are taken on a lattice of about the square of this many cells. */
const STEPS = 160;
/** A steep patch of fewer cells stays, and so does no scrap of a face that is less than this share of it. */
const [SMALLEST, SCRAP] = [2, 0.02];
/** In cells: how far the line of the steepest slope may move when its points are thinned. */
const FAITHFUL = 0.05;

/**
 * Cuts each scanned face of the part back to where its own surface is no steeper than a scan can vouch for. The points
 * beyond that line stay in the fit, so that the surface is held on both sides of it.
 * @param faces One for each piece.
 */
export function withoutSteep(
  division: Division,
  faces: readonly PieceFace[],
): { division: Division; faces: PieceFace[] } {
  const lost: LeftOut[] = [];
  const cut = faces.map((piece) => {
    const { outline, area } = piece.border;
    const steep = piece.role === 'part' && !piece.face.isPlane ? steepOn(piece) : [];
    const kept = steep.length > 0 ? clipped(outline, 'outside', steep, SCRAP * area) : [];
    if (kept.length === 0) return piece;
    const gone = clipped(outline, 'inside', steep, 0);
    lost.push({ cause: 'steep', outline: gone, area: area - areaWithin(kept), share: 0 });
    return piece.within(kept);
  });
  if (lost.length === 0) return { division, faces: cut };
  const pieces = division.pieces.map((piece, k) => ({ ...piece, outline: cut[k].border.outline }));
  const kept = cut.reduce((sum, { role, border }) => sum + (role === 'part' ? border.area : 0), 0);
  return { division: { ...division, pieces, leftOut: tallied([...division.leftOut, ...lost], kept) }, faces: cut };
}

function steepOn(piece: PieceFace): LeftOut['outline'] {
  const { estimate, chart, trim } = piece.face;
  const [columns, rows] = latticeShape(STEPS, aspectOf(chart));
  const limit = Math.cos((SCAN_SLOPES.handedOver * Math.PI) / 180);
  const placeOf = (node: number): [u: number, v: number] => [
    Math.floor(node / rows) / (columns - 1),
    (node % rows) / (rows - 1),
  ];
  const excess = new Float64Array(columns * rows).map(
    (_, node) => limit - estimate.surface.normal(...placeOf(node))[2],
  );
  if (!excess.some((beyond, node) => beyond > 0 && trim?.holds(...placeOf(node)))) return [];
  const loops = contours(excess, columns, rows)
    .filter((loop) => Math.abs(areaOf(loop)) >= SMALLEST)
    .map((loop) => douglasPeucker([...loop, loop[0]], FAITHFUL));
  return mapOutline(nested(loops), ([i, j]) => piece.under({ u: i / (columns - 1), v: j / (rows - 1) }));
}
