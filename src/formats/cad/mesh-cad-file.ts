import { readFile, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { InputError } from '../../input-error.js';
import { excerpt, unreadable } from '../file-error.js';

/** A CAD model's triangles, in millimetres and in the file's own frame. */
export interface CadMesh {
  readonly points: Float64Array;
  /** Three point numbers for each triangle. */
  readonly triangles: Uint32Array;
  /** For each triangle, the number of the CAD face that it lies on. */
  readonly faceOf: Uint32Array;
}

interface OcctMesh {
  readonly attributes: { readonly position: { readonly array: number[] } };
  readonly index: { readonly array: number[] };
  readonly brep_faces: readonly { readonly first: number; readonly last: number }[];
}
type Occt = Record<'ReadStepFile' | 'ReadIgesFile', (bytes: Uint8Array, options: object) => { meshes?: OcctMesh[] }>;
type LoadOcct = (output: Record<'print' | 'printErr', (line: string) => void>) => Promise<Occt>;

const MAX_MEGABYTES = 200;
/** The most that neighbouring triangles of a face may turn, in radians. */
const ANGLE = 0.3;

async function bytesOf(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size <= MAX_MEGABYTES * 1e6) return await readFile(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  throw new InputError(`${path}: a STEP or IGES file may have at most ${MAX_MEGABYTES} MB.`);
}

/** What is wrong with the file's frame, which OpenCASCADE does not check. */
function frameFault(text: string, isStep: boolean): string | undefined {
  if (text.trim() === '') return 'the file is empty';
  if (isStep) {
    if (!text.slice(0, 4096).includes('ISO-10303-21;'))
      return 'it does not start with ISO-10303-21, as a STEP file does';
    return text.includes('END-ISO-10303-21;') ? undefined : 'the file ends before END-ISO-10303-21. It is cut short';
  }
  const counts = /S *(\d+)G *(\d+)D *(\d+)P *(\d+) +T *\d+/.exec(text.slice(-4096));
  if (!counts) return 'it lacks the last line of an IGES file. It is cut short, or is no IGES file';
  const stated = counts.slice(1).reduce((sum, count) => sum + Number(count), 0);
  const found = text.match(/^.{72}[SGDP][ \d]{6}\d/gm)?.length ?? 0;
  return found >= stated ? undefined : `it has ${found} of the ${stated} lines that its last line counts`;
}

/** How far the triangles may lie from the faces: in millimetres, or as a share of the mean side of the model's box. */
export type Fineness = { readonly chord: number } | { readonly share: number };

/** Opens a STEP or IGES file for meshing. OpenCASCADE reports success for a damaged one, so all that it says and gives is checked. */
export async function openCadFile(path: string): Promise<(fineness: Fineness) => CadMesh> {
  const [bytes, isStep] = [await bytesOf(path), /p$/i.test(path)];
  const text = bytes.toString('latin1');
  const fault = frameFault(text, isStep);
  if (fault) throw new InputError(`${path}: ${fault}.`);

  let complaint: string | undefined;
  const print = (line: string): void => {
    if (/\bERR|\berror\b|\bfail/i.test(line)) complaint ??= line.replace(/\*+/g, '').trim();
  };
  const damaged = (cause: string): InputError =>
    new InputError(`${path}: the file is damaged, and should be exported again. OpenCASCADE says ${excerpt(cause)}.`);
  // Each file gets an instance of its own, since a damaged one can leave it broken.
  const occt = await (createRequire(import.meta.url)('occt-import-js') as LoadOcct)({ print, printErr: print });
  return (fineness) => {
    const [linearDeflectionType, linearDeflection] =
      'chord' in fineness ? ['absolute_value', fineness.chord] : ['bounding_box_ratio', fineness.share];
    const options = { linearUnit: 'millimeter', linearDeflectionType, linearDeflection, angularDeflection: ANGLE };
    let meshes: OcctMesh[];
    try {
      meshes = occt[isStep ? 'ReadStepFile' : 'ReadIgesFile'](bytes, options).meshes ?? [];
    } catch (error) {
      throw damaged(complaint ?? String(error));
    }
    if (complaint) throw damaged(complaint);
    const faces = meshes.flatMap((mesh) => mesh.brep_faces);
    // OpenCASCADE drops a STEP face that it cannot build, and says nothing.
    const stated = Math.max(faces.length, isStep ? (text.match(/= *ADVANCED_FACE *\(/g)?.length ?? 0) : 0);
    const lost = stated - faces.filter(({ first, last }) => last >= first).length;
    if (faces.length === 0) throw new InputError(`${path}: the file holds no surface that can be read.`);
    if (lost > 0) throw new InputError(`${path}: ${lost} of its ${stated} faces are damaged, and cannot be meshed.`);
    return joined(meshes);
  };
}

/** With no chord it is meshed to 2 µm where its box has sides of 100 mm. */
export async function meshCadFile(path: string, chord?: number): Promise<CadMesh> {
  return (await openCadFile(path))(chord ? { chord } : { share: 2e-5 });
}

function joined(meshes: readonly OcctMesh[]): CadMesh {
  const points = Float64Array.from(meshes.flatMap((mesh) => mesh.attributes.position.array));
  const triangles = Uint32Array.from(meshes.flatMap((mesh) => mesh.index.array));
  const faceOf = new Uint32Array(triangles.length / 3);
  let [point, triangle, face] = [0, 0, 0];
  for (const mesh of meshes) {
    mesh.index.array.forEach((corner, k) => (triangles[3 * triangle + k] = point + corner));
    for (const { first, last } of mesh.brep_faces) faceOf.fill(face++, triangle + first, triangle + last + 1);
    point += mesh.attributes.position.array.length / 3;
    triangle += mesh.index.array.length / 3;
  }
  return { points, triangles, faceOf };
}
