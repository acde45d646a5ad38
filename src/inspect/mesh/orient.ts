import { along, dot, pointAt, scale, unit, type Vec3 } from '../../linalg/vector.js';
import { diagonalOf, nextCorner, Topology, triangleOf, type Triangles } from './topology.js';
import { boxAround } from '../../linalg/box.js';
import { MeshFoot } from './triangle-shapes.js';
import { TriangleTree } from './triangle-tree.js';

/** Rays for each shell, and for all shells together. */
const [RAYS, ALL_RAYS] = [48, 20_000];
/** Loose faces meet if their rims come within this share of the model's diagonal, beyond the chord error. */
const SEAM = 2e-4;
/** A sheet is turned up if its mean normal points down by more than this. A tube's or a wall's does not. */
const DOWN = 0.2;

/**
 * Winds the triangles, in place, so that neighbours agree and normals point out of the material. An open sheet has no
 * material side: it faces up, or as most of it was wound if it stands on edge.
 * @returns Whether any triangle was turned.
 */
export function orient(topology: Topology, chord: number): boolean {
  const { triangles } = topology.mesh;
  const signs = new Int8Array(topology.areas.length).fill(1);
  const { pieceOf, count } = topology.pieces((corner, beyond) => {
    signs[triangleOf(beyond)] = signs[triangleOf(corner)] * (triangles[corner] === triangles[beyond] ? -1 : 1);
    return true;
  });
  if (count === 1 && !topology.across.includes(-1)) {
    if (volumeOf(topology, signs) < 0) for (let k = 0; k < signs.length; k++) signs[k] *= -1;
  } else {
    const tree = new TriangleTree(topology.mesh.points, triangles);
    const size = diagonalOf(boxAround(topology.mesh.points));
    const shells = sew(topology, tree, { pieceOf, count }, signs, SEAM * size + 2 * chord);
    const rays = Math.max(3, Math.min(RAYS, Math.floor(ALL_RAYS / shells.length)));
    for (const shell of shells)
      if (isInsideOut(topology, tree, shell, signs, rays, 1e-7 * size)) for (const k of shell) signs[k] *= -1;
  }
  signs.forEach((sign, k) => {
    if (sign < 0) triangles.subarray(3 * k + 1, 3 * k + 3).reverse();
  });
  return signs.includes(-1);
}

function volumeOf({ mesh, normals, areas }: Topology, signs: Int8Array): number {
  const { points, triangles }: Triangles = mesh;
  let volume = 0;
  for (let k = 0; k < areas.length; k++) {
    for (let axis = 0; axis < 3; axis++)
      volume += signs[k] * areas[k] * normals[3 * k + axis] * (points[3 * triangles[3 * k] + axis] - points[axis]);
  }
  return volume / 3;
}

/** Gathers pieces whose rims meet, as the faces of an IGES file do, into shells, and makes their `signs` agree. */
function sew(
  topology: Topology,
  tree: TriangleTree,
  { pieceOf, count }: ReturnType<Topology['pieces']>,
  signs: Int8Array,
  gap: number,
): number[][] {
  const { across, mesh } = topology;
  /** For two pieces, the length over which their rims run against each other, less that over which they run along. */
  const seams = new Map<number, number>();
  const foot = new MeshFoot();
  for (let corner = 0; count > 1 && corner < across.length; corner++) {
    if (across[corner] >= 0) continue;
    const [own, edge] = [triangleOf(corner), topology.edge(corner)];
    const middle = along(pointAt(mesh.points, mesh.triangles[corner]), edge, 0.5);
    if (!tree.nearest(...middle, foot, gap, (other) => pieceOf[other] === pieceOf[own])) continue;
    for (let other = 3 * foot.triangle; other < 3 * foot.triangle + 3; other++) {
      const weight = [1 - foot.s - foot.t, foot.s, foot.t][nextCorner(nextCorner(other)) % 3];
      if (across[other] >= 0 || weight > 0.5) continue;
      const [a, b] = [pieceOf[own], pieceOf[foot.triangle]];
      const key = Math.min(a, b) * count + Math.max(a, b);
      const against = -signs[own] * signs[foot.triangle] * dot(edge, unit(topology.edge(other)));
      seams.set(key, (seams.get(key) ?? 0) + against);
    }
  }
  const members = Array.from({ length: count }, (_, piece) => [piece]);
  const [shellOf, turns] = [members.map(([piece]) => piece), new Int8Array(count).fill(1)];
  for (const [key, against] of [...seams].sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))) {
    const [a, b] = [Math.floor(key / count), key % count];
    const [small, large] = [shellOf[a], shellOf[b]].sort((p, q) => members[p].length - members[q].length);
    if (small === large) continue;
    const turn = against * turns[a] * turns[b] < 0 ? -1 : 1;
    for (const piece of members[small].splice(0)) {
      turns[piece] *= turn;
      shellOf[piece] = large;
      members[large].push(piece);
    }
  }
  const shells = members.map((): number[] => []);
  pieceOf.forEach((piece, k) => {
    signs[k] *= turns[piece];
    shells[shellOf[piece]].push(k);
  });
  return shells.filter(({ length }) => length > 0);
}

/** A line through a solid's skin crosses it an even number of times on the outer side, and an odd number on the inner. */
function isInsideOut(
  topology: Topology,
  tree: TriangleTree,
  shell: readonly number[],
  signs: Int8Array,
  rays: number,
  clearance: number,
): boolean {
  const { areas, normals } = topology;
  const crossings = (from: Vec3, direction: Vec3): number => {
    let count = 0;
    tree.cast(along(from, direction, clearance), direction, Infinity, () => (count++, Infinity));
    return count % 2;
  };
  const area = shell.reduce((sum, k) => sum + areas[k], 0);
  let [passed, cast, outward, inward, up, asWound] = [0, 0, 0, 0, 0, 0];
  for (const k of shell) {
    up += signs[k] * areas[k] * normals[3 * k + 2];
    asWound += signs[k] * areas[k];
    for (passed += areas[k]; cast + 0.5 < (rays * passed) / area; cast++) {
      // Askew, so that it does not run along the edges of a part that is square to its axes.
      const askew: Vec3 = [Math.sin(cast + 1), Math.sin(2.3 * cast + 2), Math.sin(3.7 * cast + 3)];
      const direction = unit(along(scale(pointAt(normals, k), signs[k]), askew, 0.2));
      const from = topology.pointIn(k, 0.31, 0.36);
      const [ahead, behind] = [crossings(from, direction), crossings(from, scale(direction, -1))];
      if (ahead < behind) outward++;
      if (ahead > behind) inward++;
    }
  }
  if (outward + inward > 0.7 * rays) return inward > outward;
  return Math.abs(up) > DOWN * area ? up < 0 : asWound < 0;
}
