import Flatbush from 'flatbush';
import { along, clamp, dot, norm, pointAt, subtract, type Vec3 } from '../../linalg/vector.js';
import { SHARP } from '../mesh/prepare-mesh.js';
import { nextCorner, triangleOf } from '../mesh/topology.js';
import type { Nominal } from '../nominal.js';
import { applyPose, rotate, type Pose } from '../pose.js';
import type { Site } from './site.js';
import { REACH } from './tuning.js';

type Segment = readonly [from: Vec3, to: Vec3];

const flat = ([x, y]: Vec3): Vec3 => [x, y, 0];

/** The share of the way along a segment at which it is nearest to a point. */
function nearestShare(from: Vec3, to: Vec3, point: Vec3): number {
  const way = subtract(to, from);
  return clamp(dot(subtract(point, from), way) / (dot(way, way) || 1), 0, 1);
}

/** The edges of a placed nominal that a ball from above must keep off: rims, creases, and where a slope gets too steep. */
export class EdgeRoom {
  private readonly edges: Segment[] = [];
  private readonly index?: Flatbush;

  constructor(
    nominal: Nominal,
    private readonly pose: Pose,
    private readonly tipRadius: number,
  ) {
    const { topology, mesh } = nominal;
    const rises = topology.areas.map((_, k) => dot(pose.rotation[2], pointAt(topology.normals, k)));
    const vertex = (corner: number): Vec3 => applyPose(pose, pointAt(mesh.points, mesh.triangles[corner]));
    topology.across.forEach((beyond, corner) => {
      const [own, other] = [triangleOf(corner), triangleOf(beyond)];
      if (!(rises[own] >= REACH.steepest)) return;
      const isSmooth = beyond >= 0 && rises[other] >= REACH.steepest && topology.cosine(own, other) > SHARP;
      const isAlike = isSmooth && nominal.isChosen(mesh.faceOf[own] + 1) === nominal.isChosen(mesh.faceOf[other] + 1);
      if (!isAlike) this.edges.push([vertex(corner), vertex(nextCorner(corner))]);
    });
    if (this.edges.length === 0) return;
    const index = (this.index = new Flatbush(this.edges.length));
    for (const [[ax, ay], [bx, by]] of this.edges)
      index.add(Math.min(ax, bx), Math.min(ay, by), Math.max(ax, bx), Math.max(ay, by));
    index.finish();
  }

  /** How far the part may slide before a ball that is aimed at a site meets an edge. It is no more than `far`. */
  at(site: Site, far: number): number {
    const { tipRadius, pose } = this;
    const [point, normal] = [applyPose(pose, site.point), rotate(pose, site.normal)];
    const centre = along(point, normal, tipRadius);
    const reach = far + 2 * tipRadius;
    let room = far;
    for (const k of this.index?.search(point[0] - reach, point[1] - reach, point[0] + reach, point[1] + reach) ?? []) {
      const [from, to] = this.edges[k];
      const at = (share: number): Vec3 => along(from, subtract(to, from), share);
      room = Math.min(room, norm(subtract(at(nearestShare(from, to, point)), point)));
      // An edge that stands above the surface is met by the ball's side, on its way down.
      const beside = at(nearestShare(flat(from), flat(to), flat(centre)));
      if (beside[2] <= point[2] || dot(subtract(beside, point), normal) <= 0.1 * tipRadius + 0.05 * room) continue;
      const width = Math.sqrt(Math.max(0, tipRadius ** 2 - Math.max(0, centre[2] - beside[2]) ** 2));
      room = Math.min(room, norm(flat(subtract(beside, centre))) - width);
    }
    return room;
  }
}
