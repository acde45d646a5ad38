import { InputError } from '../../input-error.js';
import { PointIndex } from '../../linalg/point-index.js';
import { norm } from '../../linalg/vector.js';
import { orient } from './orient.js';
import { areaVector, diagonalOf, Topology, triangleOf, type Triangles } from './topology.js';
import { boxAround } from '../../linalg/box.js';

/** A nominal as plain data, which can cross to a worker. Its triangles run anticlockwise seen from outside. */
export interface NominalMesh extends Triangles {
  /** For each triangle, its face from 0. Everywhere else, faces are numbered from 1. */
  readonly faceOf: Uint32Array;
  /** How far the triangles may lie from the true surface. It is 0 where the mesh is itself the nominal. */
  readonly chord: number;
  /** The numbers of the faces to inspect, if the user chose. The others are still there to be seen and hit. */
  readonly chosen?: readonly number[];
}

export interface RawMesh extends Triangles {
  /** Without it, the mesh is split into faces at its sharp edges. */
  readonly faceOf?: Uint32Array;
  readonly chord?: number;
  /** Its winding is known to be right. */
  readonly isOriented?: boolean;
}

/** The cosine of 32 degrees. CAD programs export round faces in steps of up to 30, and a chamfer turns by 45. */
export const SHARP = Math.cos((32 * Math.PI) / 180);

/** Makes a nominal of any triangles: joins equal vertices, drops what has no area, winds it outward and finds its faces. */
export function prepareMesh(raw: RawMesh): NominalMesh {
  const { chord = 0 } = raw;
  const mesh = cleaned(raw);
  if (mesh.triangles.length === 0) throw new InputError('it has no triangle with an area.');
  let topology = new Topology(mesh);
  const isTurned = !raw.isOriented && orient(topology, chord);
  if (raw.faceOf) return { ...mesh, chord };
  if (isTurned) topology = new Topology(mesh);
  const { pieceOf, count } = topology.pieces((a, b) => topology.cosine(triangleOf(a), triangleOf(b)) > SHARP);
  const areas = new Float64Array(count);
  pieceOf.forEach((piece, k) => (areas[piece] += topology.areas[k]));
  // The largest comes first. Rounding keeps faces of one size in the file's order, whatever the units.
  const largest = areas.reduce((a, b) => Math.max(a, b));
  const sizes = areas.map((area) => Math.round((1e6 * area) / largest));
  const ranks = new Uint32Array(count);
  [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]).forEach((piece, rank) => (ranks[piece] = rank));
  return { ...mesh, faceOf: pieceOf.map((piece) => ranks[piece]), chord };
}

function cleaned(raw: RawMesh): Omit<NominalMesh, 'chord'> {
  const index = new PointIndex();
  const numbers = new Int32Array(raw.points.length / 3).fill(-1);
  const points = new Float64Array(raw.points.length);
  const [triangles, faceOf] = [new Uint32Array(raw.triangles.length), new Uint32Array(raw.triangles.length / 3)];
  const least = (1e-10 * diagonalOf(boxAround(raw.points))) ** 2;
  let count = 0;
  for (let k = 0; k < faceOf.length; k++) {
    if (!(norm(areaVector(raw, k)) > least)) continue;
    for (let corner = 0; corner < 3; corner++) {
      const vertex = raw.triangles[3 * k + corner];
      if (numbers[vertex] < 0) {
        numbers[vertex] = index.numberOf(
          raw.points[3 * vertex],
          raw.points[3 * vertex + 1],
          raw.points[3 * vertex + 2],
        );
        for (let axis = 0; axis < 3; axis++) points[3 * numbers[vertex] + axis] = raw.points[3 * vertex + axis];
      }
      triangles[3 * count + corner] = numbers[vertex];
    }
    faceOf[count++] = raw.faceOf?.[k] ?? 0;
  }
  return {
    points: points.slice(0, 3 * index.count),
    triangles: triangles.slice(0, 3 * count),
    faceOf: faceOf.slice(0, count),
  };
}
