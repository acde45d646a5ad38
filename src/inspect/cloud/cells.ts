import { along, pointAt, type Vec3 } from '../../linalg/vector.js';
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

/** Keeps a cell's key a whole number in float64. */
export const FINEST_PITCH = 2 ** -14;
const SIDE = 2 ** 16;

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

/** Numbers whole keys in the order that they come, by open addressing. */
class KeyIndex {
  count = 0;
  /** Each slot is a key plus 1, and its number. */
  private slots = new Float64Array(2 ** 13);

  numberOf(key: number): number {
    const at = this.find(key + 1);
    if (this.slots[at] > 0) return this.slots[at + 1];
    this.slots[at] = key + 1;
    this.slots[at + 1] = this.count++;
    if (4 * this.count > this.slots.length) this.grow();
    return this.count - 1;
  }

  private find(stored: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    const hash = Math.imul(Math.imul(stored / 2 ** 32, 0x85ebca6b) ^ stored, 0x9e3779b1);
    let at = (hash ^ (hash >>> 15)) & mask;
    while (slots[at] !== 0 && slots[at] !== stored) at = (at + 2) & mask;
    return at;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Float64Array(2 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      const at = this.find(old[from]);
      this.slots[at] = old[from];
      this.slots[at + 1] = old[from + 1];
    }
  }
}

/** Sorts the points of one kind into cells. */
export function cellsOf(held: Held, kind: number, pitch: number): Cell[] {
  const { nominal, points, back, kinds, deviations, triangles } = held;
  const { normals } = nominal.topology;
  const [sides, index, cellOf] = [sidesOf(normals), new KeyIndex(), new Int32Array(kinds.length)];
  const [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = back.rotation;
  // The lattice starts an odd length off, so that no flat face of a part lies in the wall between two cells.
  const [tx, ty, tz] = back.translation.map((shift, axis) => shift - nominal.box.min[axis] + 1.0137 * nominal.size);
  const perLength = 1 / pitch;
  for (let k = 0; k < kinds.length; k++) {
    if (kinds[k] !== kind) continue;
    const x = points[3 * k];
    const y = points[3 * k + 1];
    const z = points[3 * k + 2];
    const at = 3 * triangles[k];
    const u = Math.floor(perLength * (xx * x + xy * y + xz * z + tx - deviations[k] * normals[at]));
    const v = Math.floor(perLength * (yx * x + yy * y + yz * z + ty - deviations[k] * normals[at + 1]));
    const w = Math.floor(perLength * (zx * x + zy * y + zz * z + tz - deviations[k] * normals[at + 2]));
    cellOf[k] = index.numberOf(((sides[triangles[k]] * SIDE + u) * SIDE + v) * SIDE + w);
  }
  const starts = new Int32Array(index.count + 1);
  for (let k = 0; k < kinds.length; k++) if (kinds[k] === kind) starts[cellOf[k] + 1]++;
  for (let cell = 0; cell < index.count; cell++) starts[cell + 1] += starts[cell];
  const [order, free] = [new Int32Array(starts[index.count]), starts.slice()];
  for (let k = 0; k < kinds.length; k++) if (kinds[k] === kind) order[free[cellOf[k]]++] = k;
  return Array.from({ length: index.count }, (_, cell) => {
    const members = order.subarray(starts[cell], starts[cell + 1]);
    const { point, normal, face } = spotOf(held, members[members.length >> 1]);
    return { point, normal, face, members };
  });
}
