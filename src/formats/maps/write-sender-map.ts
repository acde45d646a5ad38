import { groundAtZero } from '../../gcode/correction.js';
import { assumedScale, farFromZero } from '../../gcode/level.js';
import { TopView } from '../../gcode/top-view.js';
import { InputError } from '../../input-error.js';
import { measuredFaces } from '../programs/measured-faces.js';
import type { SavedSurface } from '../results/surface-json.js';
import type { Units } from '../units.js';
import { fitGrid } from './write-grid.js';
import { LAYOUTS, plain, type Sender } from './write-layouts.js';

/** Lengths are in the faces' units. */
export interface MapWish {
  readonly zero?: readonly [x: number, y: number];
  readonly chord?: number;
  readonly pitch?: number;
  readonly bound95?: number;
  /** Those that were asked for. */
  readonly units?: Units;
}

/** The interpolation's share of the surface's bound. Two independent errors of 1 and 1/4 make one of 1.03. */
const SHARE_OF_BOUND = 1 / 4;
/** In millimetres: the tolerance for a surface with no bound, and the least, which is Duet's last digit. */
const [USUAL_TOLERANCE, LEAST_TOLERANCE] = [0.005, 0.001];
/** In millimetres and minutes: how far above and below the map a sender would probe it again, and how fast. */
const [CLEARANCE, PROBE_FEED] = [2, 50];

/** The height of the surface where Z was zeroed, in its own units. */
export function heightAtZero(saved: readonly SavedSurface[], zero: readonly [number, number]): number {
  const { faces, scale } = measuredFaces(saved);
  return groundAtZero(new TopView(faces), zero, scale).z / scale;
}

/** The height map that a sender loads, with what was written in a few words. */
export function senderMap(
  saved: readonly SavedSurface[],
  sender: Sender,
  { zero, chord, pitch, bound95, units: asked }: MapWish,
): { content: string; summary: string; warning?: string } {
  const [layout, { faces, scale: own }] = [LAYOUTS[sender], measuredFaces(saved)];
  const view = new TopView(faces);
  if (view.faces.length > 1) {
    throw new InputError(
      `The part has ${view.faces.length} faces, and a sender would smooth over the edges between them. ` +
        'Name one file of its faces folder, or use "surfloop level".',
    );
  }
  const scale = layout.takesInches ? assumedScale(own) : 1;
  const units = scale === 1 ? 'mm' : 'in';
  if (asked && asked !== units)
    throw new InputError(`${layout.name} reads a map in mm${layout.takesInches ? ' or in' : ''}, not in ${asked}.`);

  const datum = zero ? groundAtZero(view, zero, own).z : 0;
  const byBound = bound95 === undefined ? USUAL_TOLERANCE : Math.max(LEAST_TOLERANCE, SHARE_OF_BOUND * own * bound95);
  const tolerance = chord === undefined ? byBound : own * chord;
  const grid = fitGrid(view, layout, { scale, datum, tolerance, pitch: pitch && own * pitch });
  const { xs, ys, rows, error } = grid;
  const [lowest, highest] = [Math.min, Math.max].map((pick) => pick(...rows.map((row) => pick(...row))));
  const content = layout.text(grid, {
    zero: zero ? [(own * zero[0]) / scale, (own * zero[1]) / scale] : [xs[0], ys[0]],
    bottom: lowest - CLEARANCE / scale,
    top: highest + CLEARANCE / scale,
    feed: PROBE_FEED / scale,
  });

  const length = (millimetres: number): string => `${plain(Number((millimetres / scale).toPrecision(2)))} ${units}`;
  // A border that was rounded outwards is no cause for a warning.
  const inset = (value: number, axis: number): number =>
    Math.max(view.box[0][axis], Math.min(view.box[1][axis], scale * value));
  const filled = ys.flatMap((y) => xs.filter((x) => !view.faceAt(inset(x, 0), inset(y, 1)))).length;
  const warnings = [
    error > tolerance &&
      `${pitch === undefined ? `${layout.name} takes no finer grid` : 'The pitch is coarse'}, so the map is up to ` +
        `${length(error)} off the surface, where ${length(tolerance)} was the aim. "surfloop level" has no such error.`,
    filled > 0 &&
      `${filled} of the ${xs.length * ys.length} nodes lie outside what was measured, and carry on its nearest edge. ` +
        `${layout.name} will not refuse a cut there.`,
    !zero && farFromZero(scale * lowest, scale * highest),
  ].filter(Boolean);
  const summary =
    `a map of ${xs.length} x ${ys.length} for ${layout.name}, with heights from ${plain(lowest)} to ${plain(highest)} ` +
    `${units}, which it follows to within ${length(error)} of the surface`;
  return {
    content,
    summary: layout.caveat ? `${summary}. ${layout.caveat.slice(0, -1)}` : summary,
    warning: warnings.join(' ') || undefined,
  };
}
