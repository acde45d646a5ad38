import { InputError } from '../input-error.js';
import { along, dot, norm, pointAt, scale, unit, type Vec3 } from '../linalg/vector.js';
import { evenSamples } from './mesh/even-samples.js';
import { SHARP, type NominalMesh } from './mesh/prepare-mesh.js';
import { diagonalOf, nextCorner, Topology, triangleOf } from './mesh/topology.js';
import { boxAround, type Box } from '../linalg/box.js';
import { MeshFoot } from './mesh/triangle-shapes.js';
import { TriangleTree } from './mesh/triangle-tree.js';

export { prepareMesh, type NominalMesh, type RawMesh } from './mesh/prepare-mesh.js';

/** A place on the nominal, in the nominal's frame. */
export interface NominalPlace {
  readonly point: Vec3;
  /** Outward, and smooth across the triangles of a face. */
  readonly normal: Vec3;
  /** The normal of its triangle. */
  readonly facet: Vec3;
  /** From 1. */
  readonly face: number;
}

export interface Nearest extends NominalPlace {
  /** The distance, positive outside the material. */
  readonly offset: number;
  /** The point lies beyond the edge of the chosen faces, or over another face. Its offset is then no deviation. */
  readonly onRim: boolean;
}

export interface NominalSample extends NominalPlace {
  /** The area that it stands for. */
  readonly area: number;
}

export interface NominalFace {
  /** From 1. */
  readonly number: number;
  readonly area: number;
  readonly box: Box;
  /** The mean of its unit normals: of length 1 for a plane, and 0 for a whole cylinder. */
  readonly normal: Vec3;
  readonly isFlat: boolean;
}

/** What `Nominal.locate` fills. */
export class Located extends MeshFoot {
  offset = 0;
  onRim = false;
}

/** A face is flat if its normals stray from their mean by under about a thousandth of a radian, RMS. */
const FLAT = 1 - 5e-7;

/** The shape that a part should have. */
export class Nominal {
  readonly box: Box;
  /** The diagonal of the box. */
  readonly size: number;
  /** All of them, chosen or not. */
  readonly faces: readonly NominalFace[];
  /** Of the chosen faces. */
  readonly area: number;
  readonly topology: Topology;
  private readonly tree: TriangleTree;
  private readonly trianglesOf: number[][] = [];
  private readonly chosen: Uint8Array;
  /** 1 at the vertices on the rim of the chosen faces. */
  private readonly rim: Uint8Array;
  /** The smooth normal at each corner, worked out when it is first needed. */
  private readonly cornerNormals: Float32Array;

  constructor(readonly mesh: NominalMesh) {
    const { points, triangles, faceOf, chosen } = mesh;
    this.box = boxAround(points);
    this.size = diagonalOf(this.box);
    this.topology = new Topology(mesh);
    this.tree = new TriangleTree(points, triangles);
    this.cornerNormals = new Float32Array(3 * triangles.length);
    faceOf.forEach((face, k) => {
      while (this.trianglesOf.length <= face) this.trianglesOf.push([]);
      this.trianglesOf[face].push(k);
    });
    this.faces = this.trianglesOf.map((face, k) => this.describe(face, k + 1));
    checkChoice(chosen, this.faces.length);
    this.chosen = new Uint8Array(this.faces.length).fill(chosen ? 0 : 1);
    for (const number of chosen ?? []) this.chosen[number - 1] = 1;
    this.area = this.faces.reduce((sum, { area }, k) => sum + this.chosen[k] * area, 0);
    this.rim = new Uint8Array(points.length / 3);
    for (let corner = 0; corner < triangles.length; corner++) {
      if (this.chosen[faceOf[triangleOf(corner)]] && this.isRim(corner))
        this.rim[triangles[corner]] = this.rim[triangles[nextCorner(corner)]] = 1;
    }
  }

  /** The same shape, with these faces to inspect. */
  choose(faces: readonly number[] | undefined): Nominal {
    return new Nominal({ ...this.mesh, chosen: faces });
  }

  isChosen(face: number): boolean {
    return this.chosen[face - 1] === 1;
  }

  /** The foot of a point on the whole shape. */
  nearest(point: Vec3): Nearest {
    const found = new Located();
    if (!this.locate(...point, found)) throw new InputError(`The point ${point.join(', ')} is not finite.`);
    return { ...this.placeAt(found.triangle, found.s, found.t), offset: found.offset, onRim: found.onRim };
  }

  /** `nearest` for clouds: it fills `found`, and returns false if the shape is further off than `reach`. */
  locate(x: number, y: number, z: number, found: Located, reach = Infinity): boolean {
    if (!this.tree.nearest(x, y, z, found, reach)) return false;
    const { normals } = this.topology;
    const { triangle, dx, dy, dz } = found;
    const height = dx * normals[3 * triangle] + dy * normals[3 * triangle + 1] + dz * normals[3 * triangle + 2];
    found.offset = height;
    found.onRim = this.chosen[this.mesh.faceOf[triangle]] === 0;
    if (found.edges !== 0) this.signAtEdge(found, height);
    return true;
  }

  /** Where a ray first meets any face, from either side. `direction` is a unit vector. */
  cast(origin: Vec3, direction: Vec3, reach = Infinity): (NominalPlace & { readonly distance: number }) | undefined {
    let first: [distance: number, triangle: number, s: number, t: number] | undefined;
    this.tree.cast(origin, direction, reach, (...hit) => (first = hit)[0]);
    return first && { ...this.placeAt(first[1], first[2], first[3]), distance: first[0] };
  }

  /** Places about `pitch` apart on the chosen faces. Their areas add up to that of each face. */
  samples(pitch: number): NominalSample[] {
    const faces = this.trianglesOf.filter((_, k) => this.chosen[k]);
    return evenSamples(this.topology, faces, pitch).map(({ triangle, s, t, area }) => ({
      ...this.placeAt(triangle, s, t),
      area,
    }));
  }

  /** @param s The weight of the triangle's second corner, as `t` is of its third. */
  placeAt(triangle: number, s: number, t: number): NominalPlace {
    const { cornerNormals: n } = this;
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
      if (n[3 * corner] === 0 && n[3 * corner + 1] === 0 && n[3 * corner + 2] === 0) this.smoothAt(corner);
    const blend = (at: number): number => n[at] * (1 - s - t) + n[at + 3] * s + n[at + 6] * t;
    return {
      point: this.topology.pointIn(triangle, s, t),
      normal: unit([blend(9 * triangle), blend(9 * triangle + 1), blend(9 * triangle + 2)]),
      facet: pointAt(this.topology.normals, triangle),
      face: this.mesh.faceOf[triangle] + 1,
    };
  }

  /** At an edge or a vertex the sign is that of the angle-weighted pseudo-normal (Bærentzen and Aanæs 2005). */
  private signAtEdge(found: Located, height: number): void {
    const { topology } = this;
    const { triangle, edges, squared } = found;
    const away: Vec3 = [found.dx, found.dy, found.dz];
    let side = 0;
    let isRim: boolean;
    if (edges & (edges - 1)) {
      const vertex = this.mesh.triangles[3 * triangle + (edges === 0b110 ? 0 : edges === 0b101 ? 1 : 2)];
      for (const corner of topology.cornersAt(vertex))
        side += topology.angleAt(corner) * dot(away, pointAt(topology.normals, triangleOf(corner)));
      isRim = this.rim[vertex] === 1;
    } else {
      const corner = nextCorner(3 * triangle + (edges >> 1));
      const beyond = topology.across[corner];
      side = height + (beyond < 0 ? 0 : dot(away, pointAt(topology.normals, triangleOf(beyond))));
      isRim = this.isRim(corner);
    }
    found.offset = side < 0 ? -Math.sqrt(squared) : Math.sqrt(squared);
    if (isRim && squared - height * height > 1e-12 * squared + (1e-9 * this.size) ** 2) found.onRim = true;
  }

  private isRim(corner: number): boolean {
    const beyond = this.topology.across[corner];
    return beyond < 0 || this.chosen[this.mesh.faceOf[triangleOf(beyond)]] === 0;
  }

  private smoothAt(corner: number): void {
    const { topology } = this;
    const { faceOf, triangles } = this.mesh;
    const own = triangleOf(corner);
    let sum: Vec3 = [0, 0, 0];
    for (const other of topology.cornersAt(triangles[corner])) {
      const triangle = triangleOf(other);
      if (faceOf[triangle] === faceOf[own] && topology.cosine(own, triangle) > SHARP)
        sum = along(sum, pointAt(topology.normals, triangle), topology.angleAt(other));
    }
    this.cornerNormals.set(unit(sum), 3 * corner);
  }

  private describe(face: readonly number[], number: number): NominalFace {
    const { areas, normals } = this.topology;
    const { points, triangles } = this.mesh;
    const corners = new Float64Array(9 * face.length);
    let area = 0;
    let sum: Vec3 = [0, 0, 0];
    face.forEach((k, at) => {
      area += areas[k];
      sum = along(sum, pointAt(normals, k), areas[k]);
      for (let j = 0; j < 9; j++) corners[9 * at + j] = points[3 * triangles[3 * k + Math.floor(j / 3)] + (j % 3)];
    });
    const normal = scale(sum, 1 / (area || 1));
    return { number, area, box: boxAround(corners), normal, isFlat: norm(normal) > FLAT };
  }
}

function checkChoice(chosen: readonly number[] | undefined, count: number): void {
  if (chosen?.length === 0) throw new InputError('No face of the nominal is chosen.');
  const wrong = chosen?.find((number) => !(Number.isInteger(number) && number >= 1 && number <= count));
  if (wrong !== undefined)
    throw new InputError(
      `The nominal has no face ${wrong}. Its faces are 1 to ${count}, and "surfloop info" lists them.`,
    );
}
