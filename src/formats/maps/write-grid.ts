import type { TopView } from '../../gcode/top-view.js';
import { InputError } from '../../input-error.js';
import { clamp } from '../../linalg/vector.js';
import type { Layout, SenderGrid } from './write-layouts.js';

export interface GridWish {
  /** Millimetres in a unit of the file. The other lengths are in millimetres. */
  readonly scale: number;
  /** The height of the surface that becomes 0. */
  readonly datum: number;
  readonly tolerance: number;
  /** If it is given, the tolerance has no say. */
  readonly pitch?: number;
}

export interface FittedGrid extends SenderGrid {
  /** In millimetres: how far the sender's interpolation gets from the surface, where that was measured. */
  readonly error: number;
}

/** Candle keeps two decimals of its border. */
const BORDER_DIGITS = 100;
/** In the file's units. UGS takes any point within 0.01 for a node, and Duet refuses a spacing under 0.1. */
const [UGS_APART, FINEST] = [0.012, 0.1];
/** Places along a cell's side at which the error is taken. They include its half and its thirds, where errors peak. */
const SAMPLES = 6;
/** Beyond the outline, nodes keep the surface's slope for this many steps, which is as far as a bicubic cell looks. */
const REACH = 3;

/** The coarsest grid that was found to keep the tolerance, or else the finest that the sender takes. */
export function fitGrid(view: TopView, layout: Layout, wish: GridWish): FittedGrid {
  const grid = refined(view, layout, wish, false);
  // Candle flattens the slope in its outer cells. Where no pitch makes up for that, those cells go beyond the surface.
  const needsRing = layout.isBicubic === true && wish.pitch === undefined && grid.error > wish.tolerance;
  return needsRing ? refined(view, layout, wish, true) : grid;
}

function refined(
  view: TopView,
  layout: Layout,
  { scale, datum, tolerance, pitch }: GridWish,
  hasRing: boolean,
): FittedGrid {
  const ranges = [0, 1].map((axis) => [
    Math.floor((BORDER_DIGITS * view.box[0][axis]) / scale + 1e-6) / BORDER_DIGITS,
    Math.ceil((BORDER_DIGITS * view.box[1][axis]) / scale - 1e-6) / BORDER_DIGITS,
  ]);
  const longest = Math.max(...ranges.map(([low, high]) => high - low));
  const axesAt = (step: number): number[][] | undefined => {
    if (step < Math.max(longest / layout.mostInRow, layout.hasOneStep ? 4 * UGS_APART : FINEST / scale))
      return undefined;
    const ring = hasRing ? Math.ceil(BORDER_DIGITS * step) / BORDER_DIGITS : 0;
    const [xs, ys] = layout.hasOneStep
      ? withOneStep(ranges, step)
      : ranges.map(([low, high]) => evenly([low - ring, high + ring], step));
    const fits = xs.length * ys.length <= layout.mostNodes && Math.max(xs.length, ys.length) <= layout.mostInRow;
    return fits ? [xs, ys] : undefined;
  };
  const digits = 10 ** (layout.decimals + (scale === 1 ? 0 : 2));
  const gridOn = ([xs, ys]: number[][], step: number): FittedGrid => {
    const heightAt = (x: number, y: number): number => view.carriedOn(scale * x, scale * y, REACH * scale * step);
    const rows = ys.map((y) => xs.map((x) => Math.round((digits * (heightAt(x, y) - datum)) / scale) / digits));
    return { xs, ys, rows, error: errorOf({ xs, ys, rows }, view, layout, scale, datum) };
  };

  let step = pitch === undefined ? longest / 2 : Math.min(longest, pitch / scale);
  for (;;) {
    const axes = axesAt(step);
    if (!axes) throw new InputError(`That pitch is finer than ${layout.name} takes. Leave it out, or widen it.`);
    const grid = gridOn(axes, step);
    if (pitch !== undefined || grid.error <= tolerance) return grid;
    // The error falls with the square of the step, or slower.
    let finer = step * clamp(Math.sqrt(tolerance / grid.error), 0.25, 0.9);
    while (finer < step && !axesAt(finer)) finer *= 1.005;
    if (finer > 0.995 * step) return grid;
    step = finer;
  }
}

function evenly([low, high]: readonly number[], step: number): number[] {
  const count = Math.max(1, Math.ceil((high - low) / step - 1e-9));
  return Array.from({ length: count + 1 }, (_, k) => low + ((high - low) * k) / count);
}

/** UGS counts its nodes by rounding up, so a step that goes evenly into a side could give it one too many. */
function withOneStep(ranges: readonly number[][], widest: number): number[][] {
  const sides = ranges.map(([low, high]) => high - low);
  const suits = (step: number): boolean => sides.every((side) => side % step > UGS_APART && side % step < step - 1e-6);
  let thousandths = Math.floor(1000 * Math.min(widest, ...sides));
  while (thousandths > 1000 * UGS_APART && !suits(thousandths / 1000)) thousandths--;
  const step = thousandths / 1000;
  if (!suits(step)) throw new InputError('The surface is too narrow for a map.');
  return ranges.map(([low, high]) => [
    ...Array.from({ length: Math.ceil((high - low) / step) }, (_, k) => low + k * step),
    high,
  ]);
}

/** A place along one axis, and the nodes with their weights that the sender blends there. */
interface Blend {
  readonly at: number;
  readonly terms: readonly (readonly [node: number, weight: number])[];
}

/** Candle's cubic is Catmull and Rom's, with the node at each end standing in for the one beyond it. */
function blendsAlong(nodes: readonly number[], isCubic: boolean, spacing: number): Blend[] {
  return nodes.slice(1).flatMap((end, cell) => {
    const count = SAMPLES * Math.ceil((end - nodes[cell]) / spacing);
    return Array.from({ length: count + 1 }, (_, k) => {
      const [t, s] = [k / count, 1 - k / count];
      const weights = isCubic
        ? [(-t * s * s) / 2, s * (1 + t - 1.5 * t * t), t * (1 + s - 1.5 * s * s), (-s * t * t) / 2]
        : [s, t];
      const first = isCubic ? cell - 1 : cell;
      const terms = weights.map((weight, n) => [clamp(first + n, 0, nodes.length - 1), weight] as const);
      return { at: s * nodes[cell] + t * end, terms };
    });
  });
}

function errorOf({ xs, ys, rows }: SenderGrid, view: TopView, layout: Layout, scale: number, datum: number): number {
  const [face] = view.faces;
  const [across, along] = [xs, ys].map((nodes) =>
    blendsAlong(nodes, layout.isBicubic === true, (2 * face.step) / scale),
  );
  let most = 0;
  for (const { at: y, terms } of along) {
    const row = xs.map((_, i) => terms.reduce((sum, [j, weight]) => sum + weight * rows[j][i], 0));
    for (const { at: x, terms: own } of across) {
      if (!face.holds(scale * x, scale * y)) continue;
      const height = scale * own.reduce((sum, [i, weight]) => sum + weight * row[i], 0) + datum;
      most = Math.max(most, Math.abs(height - face.at(scale * x, scale * y).z));
    }
  }
  return most;
}
