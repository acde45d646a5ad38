import { extname } from 'node:path';
import type { ByteSource } from '../byte-source.js';
import type { CloudReader } from '../cloud-reader.js';
import { readLas } from './las.js';
import { readObj } from './obj.js';
import { readPcd } from './pcd.js';
import { readPly } from './ply.js';
import { readPtx } from './ptx.js';
import { readScanCentroids } from './scan-centroids.js';
import { readStl } from './stl.js';
import { readTable } from '../tables/table.js';
import { peekText } from '../text.js';

interface Format {
  readonly extensions: RegExp;
  /** How such a file starts, whatever it is named. */
  readonly start?: RegExp;
}

/** Its packages take a while to load, and most runs need none of them. */
const recording = (kind: 'bag' | 'mcap'): CloudReader =>
  async function* (source, notes, options) {
    yield* (await import('./ros/read-recording.js')).readRecording(kind, source, notes, options);
  };

const READ: readonly (Format & { readonly reader: CloudReader; readonly mustStart?: string })[] = [
  { extensions: /^ply$/, start: /^\s*ply\s/i, reader: readPly, mustStart: 'ply' },
  { extensions: /^la[sz]$/, start: /^LASF/, reader: readLas, mustStart: 'LASF' },
  { extensions: /^pcd$/, start: /^\s*(# \.PCD|VERSION [\d.]+\s+FIELDS )/i, reader: readPcd },
  { extensions: /^stl$/, start: /^\s*solid.*\s+facet\s/i, reader: readStl },
  { extensions: /^obj$/, reader: readObj },
  { extensions: /^ptx$/, reader: readPtx },
  { extensions: /^voxels$/, start: /^\{"format":"surfloop-scan"/, reader: readScanCentroids },
  { extensions: /^bag$/, start: /^#ROSBAG V/, reader: recording('bag'), mustStart: '#ROSBAG' },
  { extensions: /^mcap$/, start: /^.MCAP0\r\n/, reader: recording('mcap'), mustStart: 'MCAP0' },
];

/** Some of these are text, and would pass for tables of the wrong numbers. */
const NOT_READ: readonly (Format & { readonly advice: string })[] = [
  {
    extensions: /^e57$/,
    start: /^ASTM-E57/,
    advice: 'E57 is not read. Convert it with "pdal translate in.e57 out.las", or save it as PLY in CloudCompare.',
  },
  { extensions: /^(xls[xmb]?|ods|numbers)$/, advice: 'a workbook is not read. Save the sheet as CSV.' },
  {
    extensions: /^(ste?p|ige?s|x_[tb]|sat|3dm|dwg|dxf|sldprt)$/,
    start: /^ISO-10303/,
    advice: 'a CAD model is not read. Export it as STL, from FreeCAD or the program that made it.',
  },
  {
    extensions: /^(3mf|gl(b|tf)|fbx|dae|off|vt[kpu]|wrl|x3d)$/,
    advice: 'this kind of mesh is not read. Save it as PLY or STL, in MeshLab or ParaView.',
  },
  {
    extensions: /^(rc[ps]|fl[sw]|zfs|rxp|rdbx?|ptg|bin)$/,
    advice: "a scanner's own format is not read. Export LAS, PLY or PTX from the program that made it.",
  },
  { extensions: /^(x3p|sur|gwy)$/, advice: 'this kind of height map is not read. Export it as XYZ text in Gwyddion.' },
  {
    extensions: /^(tiff?|dem)$/,
    start: /^\s*ncols\s+\d+\s+nrows/i,
    advice: 'a raster is not read. Convert it with "gdal_translate -of XYZ".',
  },
  {
    extensions: /^db3$/,
    advice: 'a ROS 2 recording in SQLite is not read. Convert it to MCAP, with "ros2 bag convert".',
  },
  { extensions: /^(zip|gz|bz2|xz|7z|zstd?|tar)$/, advice: 'an archive is not read. Unpack it first.' },
  { extensions: /^json$/, advice: 'JSON is not a point file. Save the points as CSV.' },
];

export function readerFor(source: ByteSource): CloudReader {
  const text = peekText(source);
  const extension = extname(source.path).slice(1).toLowerCase();
  const formats = [...READ, ...NOT_READ];
  const byContent = formats.find(({ start }) => start?.test(text));
  const format = byContent ?? formats.find(({ extensions }) => extensions.test(extension));
  if (format && 'advice' in format) throw source.error(format.advice);
  if (format?.mustStart && !byContent)
    throw source.error(`it is named .${extension} but does not start with "${format.mustStart}".`);
  const zero = format ? -1 : text.replace(/\0+$/, '').indexOf('\0');
  if (zero >= 0) {
    throw source.error(
      `it is binary from about byte ${zero}, and not a format that is read: PLY, PCD, PTX, LAS, LAZ, STL, OBJ, a ROS bag, MCAP or a text table.`,
    );
  }
  return format?.reader ?? readTable;
}
