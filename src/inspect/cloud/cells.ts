import { KeyIndex } from '../../linalg/key-index.js';
import { partsFor, rangeOf, sharedArray, shareOut, type Task } from '../../linalg/shared-work.js';
import { along, pointAt, subtract, type Vec3 } from '../../linalg/vector.js';
import type { Nominal } from '../nominal.js';
import { applyPose, type Pose } from '../pose.js';
import type { Distances } from './distances.js';

/** A cloud and its distances from the nominal. */
export interface Held extends Distances {
  readonly nominal: Nominal;
  readonly points: Float64Array;
  /** Takes the points to the nominal's frame. */
  readonly back: Pose;
}

/** A place on the nominal. */
export interface Spot {
  readonly point: Vec3;
  readonly normal: Vec3;
  /** From 1. */
  readonly face: number;
}

/** The points whose feet lie in one cube of a lattice, on triangles that face the same way. */
export interface Cell extends Spot {
  /** The numbers of its points. */
  readonly members: Int32Array;
}

export interface Cells {
  readonly cells: readonly Cell[];
  /** For each point, the number of its cell, or -1. */
  readonly cellOf: Int32Array;
}

/** As a share of the nominal's size. It keeps a cube's number along each axis within 16 bits. */
export const FINEST_PITCH = 2 ** -14;
/** Each part's cells have to be joined with the others', so there are few. */
const MOST_PARTS = 6;
/** Loops over points are called for this many at a time, which lets the engine swap in their compiled code. */
const BLOCK = 4096;

/** The foot of a point that has a deviation. */
export function spotOf({ nominal, points, back, deviations, triangles }: Held, k: number): Spot {
  const normal = pointAt(nominal.topology.normals, triangles[k]);
  const point = along(applyPose(back, pointAt(points, k)), normal, -deviations[k]);
  return { point, normal, face: nominal.mesh.faceOf[triangles[k]] + 1 };
}

/** For each triangle, which of the six sides of a cube it faces most. */
function sidesOf(normals: Float64Array): Uint8Array {
  return new Uint8Array(normals.length / 3).map((_, k) => {
    let axis = 0;
    for (let other = 1; other < 3; other++)
      if (Math.abs(normals[3 * k + other]) > Math.abs(normals[3 * k + axis])) axis = other;
    return 2 * axis + (normals[3 * k + axis] > 0 ? 1 : 0);
  });
}

/** Sorts the points of one kind into cells, which come in the order of their first points. */
export function cellsOf(held: Held, kind: number, pitch: number): Cells {
  const { nominal, points, back, kinds, deviations, triangles } = held;
  const { normals } = nominal.topology;
  // The lattice starts an odd length off, so that no flat face of a part lies in the wall between two cells.
  const shift = along(subtract(back.translation, nominal.box.min), [1, 1, 1], 1.0137 * nominal.size);
  const motion = Float64Array.from(back.rotation.flatMap((row, axis) => [...row, shift[axis]]));
  const lattice = { motion, perPitch: 1 / pitch, normals, sides: sidesOf(normals) };
  const [cellOf, parts] = [sharedArray(Int32Array, kinds.length), partsFor(kinds.length, MOST_PARTS)];
  const found = shareOut(NUMBER_CELLS, { points, kinds, deviations, triangles, cellOf, kind, lattice }, parts);
  const { starts, places } = joined(found);
  const order = sharedArray(Int32Array, starts[starts.length - 1]);
  shareOut(SORT_CELLS, { cellOf, order, places }, parts);
  const cells = Array.from({ length: starts.length - 1 }, (_, cell) => {
    const members = order.subarray(starts[cell], starts[cell + 1]);
    const { point, normal, face } = spotOf(held, members[members.length >> 1]);
    return { point, normal, face, members };
  });
  return { cells, cellOf };
}

interface Numbering extends Distances {
  readonly points: Float64Array;
  readonly cellOf: Int32Array;
  readonly kind: number;
  /** Three rows of the motion to its frame, the cubes to a unit, and each triangle's normal and side. */
  readonly lattice: { motion: Float64Array; perPitch: number; normals: Float64Array; sides: Uint8Array };
}

/** The cells that one part's points lie in, and the count of those points in each. */
interface PartCells {
  readonly keys: Int32Array;
  readonly counts: Int32Array;
}

/** For each cell of a part: its number in the whole cloud, and where the part's points in it start in the order. */
interface PartPlaces {
  readonly numbers: Int32Array;
  readonly firsts: Int32Array;
}

/** Each part numbers its cells for itself. */
export const NUMBER_CELLS: Task<Numbering, PartCells> = {
  name: 'number cells',
  prepare: (input) => (part, parts) => {
    const [index, [from, to]] = [new KeyIndex(), rangeOf(input.kinds.length, part, parts)];
    for (let first = from; first < to; first += BLOCK) numberCells(input, index, first, Math.min(to, first + BLOCK));
    return { keys: index.keys, counts: countsOf(input.cellOf.subarray(from, to), index.count) };
  },
};

function numberCells(input: Numbering, index: KeyIndex, from: number, to: number): void {
  const { points, kinds, deviations, triangles, cellOf, kind } = input;
  const { motion: m, perPitch, normals, sides } = input.lattice;
  for (let k = from; k < to; k++) {
    cellOf[k] = -1;
    if (kinds[k] !== kind) continue;
    const x = points[3 * k];
    const y = points[3 * k + 1];
    const z = points[3 * k + 2];
    const triangle = triangles[k];
    const height = deviations[k];
    const u = perPitch * (m[0] * x + m[1] * y + m[2] * z + m[3] - height * normals[3 * triangle]);
    const v = perPitch * (m[4] * x + m[5] * y + m[6] * z + m[7] - height * normals[3 * triangle + 1]);
    const w = perPitch * (m[8] * x + m[9] * y + m[10] * z + m[11] - height * normals[3 * triangle + 2]);
    cellOf[k] = index.numberOf((u << 16) | v, (sides[triangle] << 16) | w);
  }
}

function countsOf(cellOf: Int32Array, cells: number): Int32Array {
  const counts = new Int32Array(cells);
  for (let k = 0; k < cellOf.length; k++) if (cellOf[k] >= 0) counts[cellOf[k]]++;
  return counts;
}

/** `starts` says where each cell's points start in the order, and ends with their count. */
function joined(parts: readonly PartCells[]): { starts: Int32Array; places: PartPlaces[] } {
  const index = new KeyIndex();
  const numbers = parts.map(({ keys, counts }) => counts.map((_, k) => index.numberOf(keys[2 * k], keys[2 * k + 1])));
  const starts = new Int32Array(index.count + 1);
  const before = parts.map(({ counts }, part) =>
    counts.map((count, k) => (starts[numbers[part][k] + 1] += count) - count),
  );
  for (let cell = 0; cell < index.count; cell++) starts[cell + 1] += starts[cell];
  const places = numbers.map((own, part) => ({
    numbers: own,
    firsts: own.map((cell, k) => starts[cell] + before[part][k]),
  }));
  return { starts, places };
}

/** Fills the order, and turns each part's own numbers in `cellOf` into those of the whole cloud. */
export const SORT_CELLS: Task<{ cellOf: Int32Array; order: Int32Array; places: readonly PartPlaces[] }, void> = {
  name: 'sort cells',
  prepare:
    ({ cellOf, order, places }) =>
    (part, parts) => {
      const [free, [from, to]] = [places[part].firsts.slice(), rangeOf(cellOf.length, part, parts)];
      for (let first = from; first < to; first += BLOCK)
        deal(cellOf, order, places[part].numbers, free, first, Math.min(to, first + BLOCK));
    },
};

function deal(
  cellOf: Int32Array,
  order: Int32Array,
  numbers: Int32Array,
  free: Int32Array,
  from: number,
  to: number,
): void {
  for (let k = from; k < to; k++) {
    const cell = cellOf[k];
    if (cell < 0) continue;
    order[free[cell]++] = k;
    cellOf[k] = numbers[cell];
  }
}
