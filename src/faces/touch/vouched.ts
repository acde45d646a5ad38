import { Border } from '../../model/divided/border.js';
import { clipped } from '../../spline/trim/clip.js';
import { loopsOf, sidesOf, type Loop, type Outline } from '../../spline/trim/outline.js';
import { apart, between, distanceToSide, moved, towards, type Point } from '../plane-geometry.js';
import { TOWARDS_WALL } from './edges.js';
import type { Interpretation } from './interpretation.js';
import { contactUnder } from './labels.js';
import { outlineOf } from './outlines.js';
import type { Sample, Scale } from './sample.js';
import type { Sheet } from './sheet.js';
import { Triangulation } from './triangulation.js';

/** As a share of the accuracy: how far the cuts reach past their corners, so that two of them never just touch. */
const OVERLAP = 0.1;
/** A sheet whose edge cannot be followed needs this many touches. Up to ten are spent on any one hole or countersink. */
const FEWEST_IF_NARROW = 14;
/** In gaps. A longer side between two of them may cut across a bend of its edge. */
const LONGEST_SIDE = 0.7;

/** What the touches vouch for as one face. */
export interface Vouched {
  readonly outline: Outline;
  /** The samples that its surface is fitted to. */
  readonly own: readonly number[];
  /** What was cut from the measured outline, around samples that lie within it and not on the sheet. */
  readonly cuts: Outline;
}

/**
 * A sheet's measured outline, less all that a touch speaks against. Such a touch has met something too small to follow, or
 * an edge that the survey has yet to reach, and the face gives way as far as the touches around it. A sheet whose edge
 * cannot be followed keeps to the triangles between its own touches.
 */
export function vouchedFor(
  sheet: Sheet,
  samples: readonly Sample[],
  interpretation: Interpretation,
  scale: Scale,
): Vouched {
  const { labels, known, table } = interpretation;
  const { tipRadius, accuracy } = scale;
  const real = [...samples.keys()].filter((k) => labels[k].kind !== 'chip');
  const own = real.filter((k) => labels[k].sheet === sheet && labels[k].kind === 'on' && !interpretation.mayBeOnRim(k));
  const mesh = new Triangulation(real.map((k) => samples[k].at));
  const contacts = new Map(own.map((k) => [k, contactUnder(sheet, samples[k].at, tipRadius)]));
  const holdsTouches = (count: number) => (patch: Outline[number]) => {
    const { holds } = new Border([patch]);
    return [...contacts.values()].filter((contact) => holds(...contact)).length >= count;
  };
  if (sheet !== table && !interpretation.resolved.includes(sheet)) {
    const triangles = mesh.triangles
      .map((corners) => corners.map((n) => contacts.get(real[n])).filter((corner) => corner !== undefined))
      .filter(
        (corners) =>
          corners.length === 3 && sidesOf(corners).every((side) => apart(...side) <= LONGEST_SIDE * scale.gap),
      )
      .map((corners) => ({
        outer: starOf(between(corners[0], between(corners[1], corners[2], 0.5), 2 / 3), corners, OVERLAP * accuracy),
        holes: [],
      }));
    return { outline: clipped(triangles, 'outside', [], 0).filter(holdsTouches(FEWEST_IF_NARROW)), own, cuts: [] };
  }

  const measured = own.length < 3 ? [] : outlineOf(interpretation.loopsOf(sheet), scale, known);
  if (measured.length === 0 || sheet === table) return { outline: measured, own, cuts: [] };

  const [border, sides] = [new Border(measured), loopsOf(measured).flatMap(sidesOf)];
  const isWithin = (place: Point, depth: number): boolean =>
    border.holds(...place) && sides.every((side) => distanceToSide(place, ...side) > depth);
  const speaksAgainst = (k: number): boolean => {
    const { at, z } = samples[k];
    if (labels[k].sheet === sheet && labels[k].kind !== 'rim') return false;
    // A ball that stops too high may rest on something beside it.
    const beside = z > sheet.heightAt(at) ? TOWARDS_WALL * tipRadius : 0;
    return isWithin(contactUnder(sheet, at, tipRadius), beside + 0.5 * accuracy);
  };
  const { places, neighbours } = mesh;
  const cuts = real.flatMap((k, n) => {
    const around = neighbours[n].map((other) => places[other]);
    return around.length >= 3 && speaksAgainst(k)
      ? { outer: starOf(places[n], around, OVERLAP * accuracy), holes: [] }
      : [];
  });
  return { outline: clipped(measured, 'outside', cuts, accuracy ** 2).filter(holdsTouches(3)), own, cuts };
}

/** The loop through a place's neighbours, a little way beyond each. */
function starOf(centre: Point, neighbours: readonly Point[], beyond: number): Loop {
  const bearing = ([x, y]: Point): number => Math.atan2(y - centre[1], x - centre[0]);
  return neighbours
    .toSorted((a, b) => bearing(a) - bearing(b))
    .map((corner) => moved(corner, towards(centre, corner), beyond));
}
