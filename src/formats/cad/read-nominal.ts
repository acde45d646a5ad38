import { InputError } from '../../input-error.js';
import { diagonalOf } from '../../inspect/mesh/topology.js';
import { boxAround } from '../../linalg/box.js';
import { prepareMesh, type NominalMesh, type RawMesh } from '../../inspect/nominal.js';
import { meshOf } from '../../spline/trim/mesh.js';
import { wholePatch } from '../../spline/trim/outline.js';
import { checkCorners } from '../cloud-reader.js';
import { readCloud } from '../clouds/read-cloud.js';
import { chooseFaces } from '../results/read-faces.js';
import { MILLIMETRES, type Units } from '../units.js';
import { openCadFile } from './mesh-cad-file.js';
import { isCadFile, isMeshFile, isSavedSurface } from './nominal-kinds.js';

export interface NominalOptions {
  /** The units to give it in. By default they are a surface's own, and otherwise millimetres. */
  readonly units?: Units;
  /** The units of a mesh file, in place of those that it states. One that states none is taken to be in `units`. */
  readonly fileUnits?: Units;
  /** How far the triangles may lie from a curved face, in `units`. The result states the chord that it got. */
  readonly chord?: number;
  /** The faces to inspect, from 1. */
  readonly faces?: readonly number[];
}

export interface NominalFile extends NominalMesh {
  readonly units: Units;
}

const MAX_TRIANGLES = 5_000_000;
/** With no chord given, a surface is meshed to this share of its diagonal. */
const CHORD_SHARE = 1e-4;
/** A CAD model is first meshed to this share of its size, which tells how large it is and how much of it is curved. */
const TRIAL_SHARE = 1e-3;
/** Meshing takes a minute for a million triangles. A chord below this share of the diagonal is held to about that many. */
const [FINE_SHARE, FINE_TRIANGLES] = [2e-5, 1_000_000];

/** A chord error that takes up 2% of a profile tolerance, since the profile doubles it. */
export const chordFor = (tolerance: number): number => tolerance / 100;

/** Reads STEP, IGES, STL, OBJ, PLY, a surface.json or a folder of results as a nominal. */
export async function readNominal(path: string, options: NominalOptions = {}): Promise<NominalFile> {
  if (options.chord !== undefined && !(options.chord > 0)) throw new InputError('The chord must be above 0.');
  const read = isSavedSurface(path) ? savedMesh : isCadFile(path) ? cadMesh : isMeshFile(path) ? fileMesh : undefined;
  if (!read)
    throw new InputError(
      `${path}: a nominal is a STEP, IGES, STL, OBJ or PLY file, a surface.json or a folder of results.`,
    );
  const { units, ...raw } = await read(path, options);
  if (raw.triangles.length > 3 * MAX_TRIANGLES) throw tooMany(path);
  try {
    return { ...prepareMesh(raw), chosen: options.faces, units };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

type Read = RawMesh & { readonly units: Units };

const tooMany = (path: string): InputError =>
  new InputError(`${path}: a nominal may have at most 5 million triangles. Mesh it more coarsely.`);

const converted = (points: Float64Array, from: Units, to: Units): Float64Array =>
  from === to ? points : points.map((value) => (value * MILLIMETRES[from]) / MILLIMETRES[to]);

async function cadMesh(path: string, { units = 'mm', chord: wanted }: NominalOptions): Promise<Read> {
  const meshed = await openCadFile(path);
  const share = wanted === undefined ? CHORD_SHARE : TRIAL_SHARE;
  let mesh = meshed({ share });
  const size = diagonalOf(boxAround(mesh.points));
  let chord = share * size;
  if (wanted !== undefined && wanted * MILLIMETRES[units] < chord) {
    // The triangles on a curved face grow in number as the chord shrinks, and no faster.
    const affordable = (chord * mesh.faceOf.length) / FINE_TRIANGLES;
    chord = Math.max(wanted * MILLIMETRES[units], Math.min(affordable, FINE_SHARE * size));
    mesh = meshed({ chord });
  }
  return { ...mesh, points: converted(mesh.points, 'mm', units), units, chord: chord / MILLIMETRES[units] };
}

async function fileMesh(path: string, { units = 'mm', fileUnits }: NominalOptions): Promise<Read> {
  const corners: number[] = [];
  const cloud = await readCloud(path, {
    onTriangle: (a, b, c) => {
      if (corners.push(a, b, c) > 3 * MAX_TRIANGLES) throw tooMany(path);
    },
  });
  if (cloud.skipped > 0) throw new InputError(`${path}: ${cloud.firstSkipped ?? 'a vertex'} has no usable point.`);
  if (corners.length === 0)
    throw new InputError(`${path}: it has points but no triangles, so it is no nominal. The nominal comes first.`);
  checkCorners(path, corners, cloud.points.length / 3);
  const points = converted(cloud.points, fileUnits ?? cloud.units ?? units, units);
  return { points, triangles: Uint32Array.from(corners), units };
}

function savedMesh(path: string, options: NominalOptions): Read {
  const { faces } = chooseFaces(path);
  const { units = faces[0].units } = options;
  const factor = MILLIMETRES[faces[0].units] / MILLIMETRES[units];
  const chord = options.chord ?? CHORD_SHARE * factor * Math.max(...faces.map(({ surface }) => surface.size));
  const [points, triangles, faceOf]: number[][] = [[], [], []];
  faces.forEach(({ surface, outline = wholePatch(surface) }, face) => {
    const [mesh, first] = [meshOf(surface, outline, chord / factor), points.length / 3];
    for (let at = 0; at < mesh.parameters.length; at += 2)
      points.push(...surface.point(mesh.parameters[at], mesh.parameters[at + 1]));
    for (const corner of mesh.triangles) triangles.push(first + corner);
    while (faceOf.length < triangles.length / 3) faceOf.push(face);
  });
  return {
    points: converted(Float64Array.from(points), faces[0].units, units),
    triangles: Uint32Array.from(triangles),
    faceOf: Uint32Array.from(faceOf),
    chord,
    isOriented: true,
    units,
  };
}
