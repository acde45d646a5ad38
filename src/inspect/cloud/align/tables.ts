import { along, dot, pointAt, scale, type Vec3 } from '../../../linalg/vector.js';
import { Located, type Nominal } from '../../nominal.js';
import { applyPose, rotate, type Pose } from '../../pose.js';
import { isInSlab, largestPlane, type Slab } from './planes.js';

/** A table, and a fence or a plate on it. */
const MAX_TABLES = 2;
/** A table holds at least this many of the sample's points, and this share of those that are off the nominal. */
const [LEAST_POINTS, LEAST_SHARE] = [12, 0.1];
/** A point is well clear of the part if it lies this share of the nominal's size beyond it. */
const CLEAR = 0.02;
const DIRECTIONS = 8;
/** A point in a table's plane is on a face within this many of the table's bands. */
const ON_FACE = 2;

/** Tells the points of a table from those of the part. */
export class Tables {
  private readonly normals: Vec3[];
  private readonly found = new Located();

  /** @param slabs In the measured frame, which `back` takes to the nominal's. */
  constructor(
    private readonly nominal: Nominal,
    private readonly back: Pose,
    readonly slabs: readonly Slab[],
  ) {
    this.normals = slabs.map(({ axes }) => rotate(back, axes[0]));
  }

  /** Whether a measured point lies in a table's plane, and not on a face of the part that lies in that plane too. */
  has(x: number, y: number, z: number): boolean {
    const { slabs, nominal, found } = this;
    for (let k = 0; k < slabs.length; k++) {
      if (!isInSlab(slabs[k], x, y, z)) continue;
      const point = applyPose(this.back, [x, y, z]);
      if (!nominal.locate(point[0], point[1], point[2], found, ON_FACE * slabs[k].band) || found.edges !== 0)
        return true;
      if (!this.isLevel(k, found.triangle)) return true;
    }
    return false;
  }

  /** For each table, how far a point in its plane may lie over each triangle and still be the part's. */
  allowances(): Float64Array[] {
    const { areas } = this.nominal.topology;
    return this.slabs.map(({ band }, k) =>
      areas.map((_, triangle) => (this.isLevel(k, triangle) ? ON_FACE * band : 0)),
    );
  }

  private isLevel(table: number, triangle: number): boolean {
    return Math.abs(dot(this.normals[table], pointAt(this.nominal.topology.normals, triangle))) >= 0.999;
  }
}

/**
 * The planes that the part stands on, among the points that are further than `gate` from the nominal. A face that is
 * too high, or one that fills a missing pocket, is such a plane too. Only a table reaches out beyond the part.
 */
export function findTables(
  nominal: Nominal,
  sample: readonly Vec3[],
  back: Pose,
  gate: number,
  leastBand: number,
): Tables {
  const found = new Located();
  let off = sample.filter((point) => !nominal.locate(...applyPose(back, point), found, gate));
  const least = Math.max(LEAST_POINTS, LEAST_SHARE * off.length);
  const slabs: Slab[] = [];
  for (let tried = 0; tried <= MAX_TABLES && slabs.length < MAX_TABLES && off.length >= least; tried++) {
    const slab = largestPlane(off, gate, leastBand);
    if (!slab) break;
    const inside = off.filter((point) => isInSlab(slab, ...point));
    if (inside.length < least) break;
    const alone = new Tables(nominal, back, [slab]);
    const onPart = sample.filter((point) => isInSlab(slab, ...point) && !alone.has(...point)).length;
    const { sides, share } = overhang(nominal, back, slab, inside);
    if (sides > DIRECTIONS / 2 || (share > 0.1 && onPart < 0.1 * inside.length)) slabs.push(slab);
    off = off.filter((point) => !isInSlab(slab, ...point));
  }
  return new Tables(nominal, back, slabs);
}

/** On how many sides a plane's points reach well clear of the nominal, and the share of them that lies beyond it at all. */
function overhang(nominal: Nominal, back: Pose, slab: Slab, points: readonly Vec3[]): { sides: number; share: number } {
  const vertices = nominal.mesh.points;
  const moved = points.map((point) => applyPose(back, point));
  const isBeyond = new Uint8Array(points.length);
  let sides = 0;
  for (let side = 0; side < DIRECTIONS; side++) {
    const angle = (2 * Math.PI * side) / DIRECTIONS;
    const outward = rotate(back, along(scale(slab.axes[1], Math.cos(angle)), slab.axes[2], Math.sin(angle)));
    let end = -Infinity;
    for (let at = 0; at < vertices.length; at += 3)
      end = Math.max(end, vertices[at] * outward[0] + vertices[at + 1] * outward[1] + vertices[at + 2] * outward[2]);
    const gaps = moved.map((point) => (dot(point, outward) - end) / nominal.size);
    gaps.forEach((gap, k) => gap > CLEAR / 4 && (isBeyond[k] = 1));
    if (gaps.filter((gap) => gap > CLEAR).length > 0.01 * points.length) sides++;
  }
  return { sides, share: isBeyond.reduce((sum, one) => sum + one, 0) / points.length };
}
