import { basename, extname } from 'node:path';
import { InputError } from '../../input-error.js';
import { untangled } from '../../spline/trim/untangle.js';
import { LAYOUTS, type Sender } from '../maps/write-layouts.js';
import { senderMap } from '../maps/write-sender-map.js';
import { partFaces } from '../results/face-samples.js';
import type { SavedSurface } from '../results/surface-json.js';
import { MILLIMETRES } from '../units.js';
import { writeWhole } from '../write-whole.js';
import { type ExportOptions, type Exported, type Writer, WRITERS } from './surface-writers.js';

export const EXPORT_EXTENSIONS: readonly string[] = [...WRITERS.keys()];
export const SENDERS = Object.keys(LAYOUTS) as readonly Sender[];

const HEIGHT_MAPS = ['.xyz', '.txt', '.csv'];

function writerFor(path: string, { for: sender, zero }: ExportOptions): Writer {
  const extension = extname(path).toLowerCase();
  if (sender !== undefined) {
    if (!Object.hasOwn(LAYOUTS, sender)) throw new InputError(`The sender must be one of ${SENDERS.join(', ')}.`);
    const { name, extension: own } = LAYOUTS[sender];
    if (extension !== own) throw new InputError(`${path}: ${name} looks for a map whose name ends in ${own}.`);
    return (faces, options) => senderMap(faces, sender, options);
  }
  const write = WRITERS.get(extension);
  if (!write) {
    const senders = SENDERS.filter((name) => LAYOUTS[name].extension === extension);
    const advice = senders.length > 0 ? ` For a sender's map, add --for ${senders.join(' or ')}.` : '';
    throw new InputError(`${path}: the extension must be one of ${EXPORT_EXTENSIONS.join(', ')}.${advice}`);
  }
  if (zero && !HEIGHT_MAPS.includes(extension)) throw new InputError(`${path}: only a height map takes a zero.`);
  return write;
}

export function inUnits(saved: SavedSurface, units = saved.units): SavedSurface {
  const factor = MILLIMETRES[saved.units] / MILLIMETRES[units];
  const surface = saved.surface.withControls(saved.surface.controls.map((value) => factor * value));
  return { ...saved, units, surface, sigma: saved.sigma?.map((row) => row.map((value) => factor * value)) };
}

/** Writes a surface, or the faces of a part without its table, in the format that the path's extension names. */
export function exportSurface(
  saved: SavedSurface | readonly SavedSurface[],
  path: string,
  options: ExportOptions = {},
): Omit<Exported, 'content'> {
  const write = writerFor(path, options);
  const faces = partFaces([saved].flat());
  if (faces.length === 0) throw new InputError(`${path}: there is no face to write.`);
  const { units = faces[0].units, untrimmed } = options;
  const chosen = faces.map((face) => ({
    ...inUnits(face, units),
    outline: untrimmed ? undefined : face.outline && untangled(face.outline),
  }));
  const { content, ...notes } = write(chosen, { ...options, name: options.name ?? basename(path, extname(path)) });
  writeWhole(new Map([[path, content]]));
  return notes;
}
