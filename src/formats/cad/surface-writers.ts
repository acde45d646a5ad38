import { InputError } from '../../input-error.js';
import { heightMap } from '../../spline/height-map.js';
import { meshOf, type Mesh } from '../../spline/trim/mesh.js';
import { wholePatch } from '../../spline/trim/outline.js';
import { facingAxis } from '../../spline/plane.js';
import { sizeOf } from '../../spline/trim/smooth-outline.js';
import { welded } from '../../spline/trim/weld.js';
import { outlineDxf } from '../dxf/write-dxf.js';
import type { Sender } from '../maps/write-layouts.js';
import { heightAtZero } from '../maps/write-sender-map.js';
import { sigmaAt, surfaceJson, type SavedSurface } from '../results/surface-json.js';
import { csvLine } from '../tables/csv.js';
import type { Units } from '../units.js';
import { facesIges } from './iges.js';
import { meshObj, meshPly, meshStl, type MeshData } from './mesh-files.js';
import { facesStep } from './step.js';
import { trimmedFace, type TrimmedFace } from './trimmed-face.js';

export interface ExportOptions {
  /** Converts to these. Lengths among the options are in them too. */
  readonly units?: Units;
  /** The part's name in a CAD file. The default is the file's. */
  readonly name?: string;
  /** Hands over the whole patch, with the parts that were not measured. */
  readonly untrimmed?: boolean;
  /**
   * How far a mesh may be from the surface, by default 1/5000 of its diagonal. In a CAD file or a drawing, how far a
   * smooth edge may be from the outline's polygon, by default 1/2000 of the outline's diagonal. In a sender's map,
   * how far its interpolation may be from the surface, by default a quarter of `bound95`.
   */
  readonly chord?: number;
  /** The most that the nodes of a height map are apart. The default is 1/50 of its longer side, or what `chord` needs. */
  readonly pitch?: number;
  /** Writes the height map that this G-code sender loads. */
  readonly for?: Sender;
  /** Where Z is zeroed on the surface. A height map is 0 there. */
  readonly zero?: readonly [x: number, y: number];
  /** That of the run or the fit that made the surface. */
  readonly bound95?: number;
}

export interface Exported {
  readonly content: string | Uint8Array;
  /** What was written, in a few words. */
  readonly summary: string;
  readonly warning?: string;
}

/** The faces are in the same units, and there is at least one. */
export type Writer = (faces: readonly SavedSurface[], options: ExportOptions & { readonly name: string }) => Exported;

const DEFAULT_CHORD = 2e-4;

const edgesWithin = (faces: readonly TrimmedFace[], units: Units): string =>
  faces.every(({ isWhole }) => isWhole)
    ? ''
    : `, with edges within ${Math.max(...faces.map(({ chord }) => chord))} ${units} of the outline`;

const cad =
  (write: typeof facesIges): Writer =>
  (saved, { name, chord }) => {
    const [faces, { units }] = [saved.map((face) => trimmedFace(face, chord)), saved[0]];
    const pieces = faces.flatMap((face) => face.pieces).length;
    const kind = faces.some(({ isWhole }) => !isWhole) ? 'trimmed face' : 'face';
    return {
      content: write(faces, units, name),
      summary: (pieces === 1 ? `one ${kind}` : `${pieces} ${kind}s`) + edgesWithin(faces, units),
    };
  };

const drawing: Writer = (saved, { chord }) => {
  const [faces, { units, surface }] = [saved.map((face) => trimmedFace(face, chord)), saved[0]];
  const axis = facingAxis(surface);
  const what = faces.length === 1 ? 'one outline' : `the outlines of ${faces.length} faces, each on its own layer`;
  return {
    content: outlineDxf(faces, units, axis),
    summary: `${what}, in ${units} as seen down ${'xyz'[axis]}${edgesWithin(faces, units)}`,
  };
};

const json: Writer = (faces) => {
  if (faces.length > 1)
    throw new InputError(`A surface.json holds one face, and this part has ${faces.length}. Choose one of them.`);
  return { content: surfaceJson(faces[0]), summary: 'a surfloop surface' };
};

function meshOfFaces(faces: readonly SavedSurface[], chord: number): Omit<MeshData, 'note'> {
  const meshes = faces.map(({ surface, outline }) =>
    welded(surface, meshOf(surface, outline ?? wholePatch(surface), chord)),
  );
  const total = (key: keyof Mesh): number => meshes.reduce((sum, one) => sum + one[key].length, 0);
  const [points, triangles] = [new Float64Array(1.5 * total('parameters')), new Uint32Array(total('triangles'))];
  const sigmas = faces.every(({ sigma }) => sigma) ? new Float64Array(points.length / 3) : undefined;
  let [vertex, corner] = [0, 0];
  faces.forEach(({ surface, sigma }, k) => {
    const { parameters, triangles: own } = meshes[k];
    for (const index of own) triangles[corner++] = vertex + index;
    for (let at = 0; at < parameters.length; at += 2, vertex++) {
      const [u, v] = [parameters[at], parameters[at + 1]];
      points.set(surface.point(u, v), 3 * vertex);
      if (sigmas && sigma) sigmas[vertex] = sigmaAt(sigma, surface.u.shareOf(u), surface.v.shareOf(v));
    }
  });
  return { points, triangles, sigmas };
}

/** Beyond its outline, one of several faces may go anywhere. */
const diagonalOf = (faces: readonly SavedSurface[]): number =>
  Math.max(
    ...faces.map(({ surface, outline }) => (outline && faces.length > 1 ? sizeOf(surface, outline) : surface.size)),
  );

const mesh =
  (write: (data: MeshData) => Buffer): Writer =>
  (faces, { chord = Number((DEFAULT_CHORD * diagonalOf(faces)).toPrecision(1)) }) => {
    const [{ points, triangles, sigmas }, { units }] = [meshOfFaces(faces, chord), faces[0]];
    const rounding =
      write === meshStl ? points.reduce((most, value) => Math.max(most, Math.abs(Math.fround(value) - value)), 0) : 0;
    return {
      content: write({ points, triangles, sigmas, note: `surfloop mesh in ${units}, chord tolerance ${chord}` }),
      summary: `${triangles.length / 3} triangles, within ${chord} ${units} of the surface`,
      warning:
        rounding > chord / 10
          ? `STL has only 7 digits, which moves these vertices by up to ${rounding.toPrecision(2)} ${units}. Use PLY or OBJ.`
          : undefined,
    };
  };

/** Rounding leaves numbers such as 5.2e-16 where there should be 0. */
const withoutDust = (value: number): number => (Math.abs(value) < 1e-10 ? 0 : value);

const heights =
  (isCsv: boolean): Writer =>
  (faces, { pitch, untrimmed, zero }) => {
    if (untrimmed && faces.length > 1)
      throw new InputError('Untrimmed faces lie over each other, and so have no height map. Choose one of them.');
    const trimmed = faces.map(({ surface, outline = wholePatch(surface) }) => ({ surface, outline }));
    const [{ xs, ys, heights: zs }, { units }] = [heightMap(trimmed, pitch), faces[0]];
    const datum = zero ? heightAtZero(faces, zero) : 0;
    const rows = [...zs].flatMap((z, k) =>
      z > -Infinity ? csvLine([xs[k % xs.length], ys[Math.floor(k / xs.length)], z - datum].map(withoutDust)) : [],
    );
    if (rows.length === 0) throw new InputError('Seen from above, the surface has no area, and so no height map.');
    const missing = zs.length - rows.length;
    return {
      content: isCsv ? `x,y,z\n${rows.join('')}` : rows.join('').replaceAll(',', ' '),
      summary: `heights on a grid of ${xs.length} x ${ys.length}, in ${units}`,
      warning:
        missing > 0
          ? `${missing} of the ${zs.length} nodes have no measured surface under them, and are left out.`
          : undefined,
    };
  };

export const WRITERS = new Map<string, Writer>([
  ['.step', cad(facesStep)],
  ['.stp', cad(facesStep)],
  ['.iges', cad(facesIges)],
  ['.igs', cad(facesIges)],
  ['.dxf', drawing],
  ['.stl', mesh(meshStl)],
  ['.obj', mesh(meshObj)],
  ['.ply', mesh(meshPly)],
  ['.xyz', heights(false)],
  ['.txt', heights(false)],
  ['.csv', heights(true)],
  ['.json', json],
]);
