import { basename, extname } from 'node:path';
import { InputError } from '../../input-error.js';
import { heightMap } from '../../spline/height-map.js';
import { meshOf } from '../../spline/mesh.js';
import { wholePatch } from '../../spline/outline.js';
import { csvLine } from '../tables/csv.js';
import { surfaceIges } from './iges.js';
import { meshObj, meshPly, meshStl, type MeshData } from './mesh-files.js';
import { surfaceStep } from './step.js';
import { sigmaAt, surfaceJson, type SavedSurface } from '../results/surface-json.js';
import { MILLIMETRES, type Units } from '../units.js';
import { writeWhole } from '../write-whole.js';

export interface ExportOptions {
  /** Converts to these. Lengths among the options are in them too. */
  readonly units?: Units;
  /** The part's name in a CAD file. The default is the file's. */
  readonly name?: string;
  /** Hands over the whole patch, with the parts that were not measured. */
  readonly untrimmed?: boolean;
  /** How far a mesh may be from the surface. The default is 1/5000 of the surface's diagonal. */
  readonly chord?: number;
  /** The most that the nodes of a height map are apart. The default is 1/50 of its longer side. */
  readonly pitch?: number;
}

export interface Exported {
  readonly content: string | Uint8Array;
  /** What was written, in a few words. */
  readonly summary: string;
  readonly warning?: string;
}

type Writer = (saved: SavedSurface, options: ExportOptions & { readonly name: string }) => Exported;

const DEFAULT_CHORD = 2e-4;

const cad =
  (write: typeof surfaceIges): Writer =>
  ({ surface, units, outline }, { name }) => ({
    content: write(surface, units, name, outline),
    summary: !outline ? 'one face' : outline.length === 1 ? 'one trimmed face' : `${outline.length} trimmed faces`,
  });

const mesh =
  (write: (data: MeshData) => Buffer): Writer =>
  ({ surface, units, outline, sigma }, { chord = Number((DEFAULT_CHORD * surface.size).toPrecision(1)) }) => {
    const { parameters, triangles } = meshOf(surface, outline ?? wholePatch(surface), chord);
    const points = new Float64Array(1.5 * parameters.length);
    for (let k = 0; k < points.length / 3; k++)
      points.set(surface.point(parameters[2 * k], parameters[2 * k + 1]), 3 * k);
    const sigmas =
      sigma &&
      new Float64Array(points.length / 3).map((_, k) =>
        sigmaAt(sigma, surface.u.shareOf(parameters[2 * k]), surface.v.shareOf(parameters[2 * k + 1])),
      );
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

const heights =
  (isCsv: boolean): Writer =>
  ({ surface, units, outline }, { pitch }) => {
    const { xs, ys, heights: zs } = heightMap(surface, outline ?? wholePatch(surface), pitch);
    const rows = [...zs].flatMap((z, k) =>
      z > -Infinity ? csvLine([xs[k % xs.length], ys[Math.floor(k / xs.length)], z]) : [],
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

const WRITERS = new Map<string, Writer>([
  ['.step', cad(surfaceStep)],
  ['.stp', cad(surfaceStep)],
  ['.iges', cad(surfaceIges)],
  ['.igs', cad(surfaceIges)],
  ['.stl', mesh(meshStl)],
  ['.obj', mesh(meshObj)],
  ['.ply', mesh(meshPly)],
  ['.xyz', heights(false)],
  ['.txt', heights(false)],
  ['.csv', heights(true)],
  ['.json', (saved) => ({ content: surfaceJson(saved), summary: 'a surfloop surface' })],
]);

export const EXPORT_EXTENSIONS: readonly string[] = [...WRITERS.keys()];

export function inUnits(saved: SavedSurface, units = saved.units): SavedSurface {
  const factor = MILLIMETRES[saved.units] / MILLIMETRES[units];
  const surface = saved.surface.withControls(saved.surface.controls.map((value) => factor * value));
  return { ...saved, units, surface, sigma: saved.sigma?.map((row) => row.map((value) => factor * value)) };
}

/** Writes a surface in the format that the path's extension names. */
export function exportSurface(
  saved: SavedSurface,
  path: string,
  options: ExportOptions = {},
): Omit<Exported, 'content'> {
  const write = WRITERS.get(extname(path).toLowerCase());
  if (!write) throw new InputError(`${path}: the extension must be one of ${EXPORT_EXTENSIONS.join(', ')}.`);
  const chosen = { ...inUnits(saved, options.units), outline: options.untrimmed ? undefined : saved.outline };
  const { content, ...notes } = write(chosen, { ...options, name: options.name ?? basename(path, extname(path)) });
  writeWhole(new Map([[path, content]]));
  return notes;
}
