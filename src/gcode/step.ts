import { along, subtract, type Vec3 } from '../linalg/vector.js';
import type { Block } from './block.js';

/** One hole of a canned cycle, with its heights. */
export interface Hole {
  readonly x: number;
  readonly y: number;
  /** The tool crosses to the hole at this height. */
  readonly crossing: number;
  /** It feeds from this one, the cycle's R. */
  readonly top: number;
  readonly bottom: number;
  /** It stands at this one afterwards. */
  readonly end: number;
}

export type Action =
  /** The line moves nothing, or moves in a way that has nothing to do with the surface, as G53 and G38 do. */
  | { readonly kind: 'none' | 'machine' }
  /** G28 or G30, by way of a height in work coordinates if the line names one. */
  | { readonly kind: 'home'; readonly via?: number }
  /** Straight moves through `ends`. An arc is given as its chords. */
  | { readonly kind: 'rapid' | 'feed' | 'arc'; readonly ends: readonly Vec3[] }
  | {
      readonly kind: 'cycle';
      readonly holes: readonly Hole[];
      /** Its P and Q words, which may have come on an earlier line. */
      readonly settings: string;
      /** 98 or 99. */
      readonly retract: number;
    };

/** What a line does. Lengths are in millimetres and in work coordinates, and a coordinate that is not known is NaN. */
export interface Step {
  readonly block: Block;
  readonly action: Action;
  readonly from: Vec3;
  readonly to: Vec3;
  /** The G code of the motion mode that is in force. */
  readonly motion?: number;
  /** Millimetres in one of the line's units. */
  readonly scale: number;
  readonly isRelative: boolean;
}

export const isPlaced = (point: Vec3): boolean => !Number.isNaN(point[0] + point[1]);
export const isKnown = (point: Vec3): boolean => !Number.isNaN(point[0] + point[1] + point[2]);

/**
 * The stretch of a straight move that may cut: all of a feed that does not just lift, and what a rapid does below Z0.
 * Of a move whose start is not known, only the end can be told.
 */
export function cutOf(from: Vec3, to: Vec3, isRapid: boolean): readonly [Vec3, Vec3] | undefined {
  if (!isKnown(to)) return undefined;
  if (!isKnown(from)) return isRapid && to[2] >= 0 ? undefined : [to, to];
  if (from[0] === to[0] && from[1] === to[1] && to[2] >= from[2]) return undefined;
  if (!isRapid || Math.max(from[2], to[2]) < 0) return [from, to];
  if (Math.min(from[2], to[2]) >= 0) return undefined;
  const surfacing = along(from, subtract(to, from), from[2] / (from[2] - to[2]));
  return from[2] < 0 ? [from, surfacing] : [surfacing, to];
}
