import { nextCorner, Topology, triangleOf } from '../../inspect/mesh/topology.js';
import type { NominalMesh } from '../../inspect/nominal.js';
import { pointAt, type Vec3 } from '../../linalg/vector.js';

/** They are sent to the page after each touch, and this many take 1.2 MB. A model that has more is drawn without. */
const MAX_SEGMENTS = 50_000;

/** The borders of a nominal's faces, as the two ends of each segment. */
export function nominalEdges(mesh: NominalMesh): Vec3[] {
  const { points, triangles, faceOf } = mesh;
  const ends: Vec3[] = [];
  for (const [corner, beyond] of new Topology(mesh).across.entries()) {
    const isBorder = beyond < 0 || (beyond > corner && faceOf[triangleOf(beyond)] !== faceOf[triangleOf(corner)]);
    if (isBorder) ends.push(pointAt(points, triangles[corner]), pointAt(points, triangles[nextCorner(corner)]));
    if (ends.length > 2 * MAX_SEGMENTS) return [];
  }
  return ends;
}
