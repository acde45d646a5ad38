import { extname } from 'node:path';
import type { ByteSource } from '../byte-source.js';
import type { CloudNotes, CloudReader } from '../cloud-reader.js';
import { peekText } from '../text.js';

interface Format {
  readonly extensions?: RegExp;
  /** How such a file starts, or what its first 64 kB hold, whatever it is named. */
  readonly start?: { test(text: string): boolean };
}

interface ReadFormat extends Format {
  /** For a reader that does not say more itself. */
  readonly name?: string;
  /** A reader is loaded only for a file of its kind. */
  readonly load: () => Promise<CloudReader>;
  readonly mustStart?: string;
}

const recording = (kind: 'bag' | 'mcap') => async (): Promise<CloudReader> =>
  (await import('./ros/read-recording.js')).readRecording.bind(undefined, kind);
const table = async (): Promise<CloudReader> => (await import('../tables/table.js')).readTable;
const probeLog = async (): Promise<CloudReader> => (await import('../tables/probe-log.js')).readProbeLog;
const senders = (): Promise<typeof import('../maps/read-senders.js')> => import('../maps/read-senders.js');
const gwyddion = (): Promise<typeof import('../maps/read-gwyddion.js')> => import('../maps/read-gwyddion.js');

const LETTERS = /(?<![a-z])X ?[:=]? *[-+]? *[\d.][^\n\r]{0,40}(?<![a-df-z])Y ?[:=]? *[-+]? *[\d.]/gi;

/** A table's title may name a place by axis letters too, so they must be on a good share of the lines with numbers. */
const hasAxisLetters = (text: string): boolean => {
  const lettered = text.match(LETTERS)?.length ?? 0;
  return (
    lettered > 0 &&
    lettered > (text.match(/^[ \t"]*[-+]?[\d.]+["\s,;|]+[-+]?[\d.]+["\s,;|]+[-+]?[\d.]/gm)?.length ?? 0) &&
    /(?<![a-df-z])Z ?[:=]? *[-+]? *\.?\d|^G\d/im.test(text) &&
    !/X1\W+Y1\W+Z1\W+\p{L}|X1\W+Y1\W+Z1"?\s*$/imu.test(text)
  );
};

/** The first whose start fits is taken, and then the first whose extension does. */
const READ: readonly ReadFormat[] = [
  {
    name: 'PLY',
    extensions: /^ply$/,
    start: /^\s*ply\s/i,
    mustStart: 'ply',
    load: async () => (await import('./ply.js')).readPly,
  },
  { extensions: /^la[sz]$/, start: /^LASF/, mustStart: 'LASF', load: async () => (await import('./las.js')).readLas },
  {
    name: 'PCD',
    extensions: /^pcd$/,
    start: /^\s*(# \.PCD|VERSION [\d.]+\s+FIELDS )/i,
    load: async () => (await import('./pcd.js')).readPcd,
  },
  {
    extensions: /^e57$/,
    start: /^ASTM-E57/,
    mustStart: 'ASTM-E57',
    load: async () => (await import('./e57/read-e57.js')).readE57,
  },
  {
    name: 'STL, its distinct vertices',
    extensions: /^stl$/,
    start: /^\s*solid.*\s+facet\s/i,
    load: async () => (await import('./stl.js')).readStl,
  },
  { name: 'OBJ, its vertices', extensions: /^obj$/, load: async () => (await import('./obj.js')).readObj },
  {
    name: 'PTX, each scan moved by its pose',
    extensions: /^ptx$/,
    load: async () => (await import('./ptx.js')).readPtx,
  },
  {
    name: "a run's checkpoint, the centroids of its voxels",
    extensions: /^voxels$/,
    start: /^\{"format":"surfloop-scan"/,
    load: async () => (await import('./scan-centroids.js')).readScanCentroids,
  },
  { name: 'a ROS bag', extensions: /^bag$/, start: /^#ROSBAG V/, mustStart: '#ROSBAG', load: recording('bag') },
  {
    name: 'an MCAP recording',
    extensions: /^mcap$/,
    start: /^.MCAP0\r\n/,
    mustStart: 'MCAP0',
    load: recording('mcap'),
  },
  {
    extensions: /^qif$/,
    start: /^\s*<[^]*<(\w+:)?QIFDocument\b|^\s*<(\w+:)?QIFDocument\b/,
    load: async () => (await import('./qif.js')).readQif,
  },
  {
    extensions: /^hmap$/,
    start: /^\s*(<[^]*)?<heightmap\b/,
    load: async () => (await import('../maps/read-opencncpilot.js')).readOpenCncPilot,
  },
  { start: /^\s*DS(AA\s|BB|RB)/, load: async () => (await import('../maps/read-surfer.js')).readSurfer },
  {
    extensions: /^sdf$/,
    start: /^\s*[ab](ISO|BCR)-\d/,
    mustStart: 'aISO',
    load: async () => (await import('../maps/read-sdf.js')).readSdf,
  },
  { extensions: /^gwy$/, start: /^GWYP/, mustStart: 'GWYP', load: async () => (await gwyddion()).readGwy },
  { start: /^Gwyddion Simple Field/, load: async () => (await gwyddion()).readGsf },
  {
    start:
      /^\s*#[^:：\r\n]+[:：].*\s+(#[^:：\r\n]+[:：] *[\d.,]+(e[-+]?\d+)? ?\p{L}*\s+){2}#[^:：\r\n]*(unit|einheit|jednot|unid|един|単位|단위|单位)[^:：\r\n]*[:：].*\s+[-+\dn]/iu,
    load: async () => (await gwyddion()).readGwyddionText,
  },
  {
    start: /^\W{0,9}Info\W{1,999}CSV Version/im,
    load: async () => (await import('../maps/read-gocator.js')).readGocator,
  },
  { start: /^\W{0,9}RepRapFirmware height map/im, load: async () => (await senders()).readDuet },
  {
    start: /^\s*(candle map|[-\d.,e]+(;[-\d.,e]+){3};*\s+\d+;\d+(;[-\d.,e]+){2,3};*\s+\d(;[\d.,]+){2};*\s)/i,
    load: async () => (await senders()).readCandle,
  },
  {
    extensions: /^cfg$/,
    start: /^(#\*#)?[ \t]*\[bed_mesh[ \]]/m,
    load: async () => (await import('../maps/read-klipper.js')).readKlipper,
  },
  {
    extensions: /^dm[oi]$/,
    start: /^[ \t]*(FILNAM ?\/|DMISMN ?\/|FA?\(.{1,80}= ?FEAT ?\/)/im,
    load: async () => (await import('../tables/dmis.js')).readDmis,
  },
  { start: /\[PRB:|probe:? at [-\d.]+,|Bed X: ?[-\d]/, load: probeLog },
  {
    start:
      /Bilinear Leveling Grid|Bed Topography Report|Mesh Leveling Probed Z|^(?=[^]*(Num X,Y|Mesh Bed Level|mesh\. Z offset))[^]*Measured points:|^\W*Measured points:\s+0 +1 |(G29 (W|S3)|M421) I\d+ J\d+ Z/,
    load: async () => (await import('../maps/read-marlin.js')).readPrintedMesh,
  },
  { start: { test: hasAxisLetters }, load: probeLog },
  {
    start:
      /^\s*([-+\d.,e]+[ \t]+[-+\d.,e]+[ \t]+\d+[ \t]*[\r\n]\s*){2}[-+\d.,e]+[ \t]+[-+\d.,e]+[ \t]+[-+\d.,e]+[ \t]*[\r\n]/,
    load: async () => (await senders()).readBcnc,
  },
];

/** Some of these are text, and would pass for tables of the wrong numbers. */
const NOT_READ: readonly (Format & { readonly advice: string })[] = [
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
    advice: "a scanner's own format is not read. Export E57, LAS, PLY or PTX from the program that made it.",
  },
  { extensions: /^(x3p|sur)$/, advice: 'this kind of height map is not read. Save it as .gwy or .gsf in Gwyddion.' },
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

export async function readerFor(source: ByteSource, notes: CloudNotes): Promise<CloudReader> {
  const text = peekText(source);
  const extension = extname(source.path).slice(1).toLowerCase();
  const formats = [...READ, ...NOT_READ];
  const named = formats.find(({ extensions }) => extensions?.test(extension));
  // The signs of a log or of a sender's map are too faint to overrule the name of another format.
  const byContent = formats.find(({ start, extensions }) => (!named || extensions) && start?.test(text));
  const format = byContent ?? named;
  if (format && 'advice' in format) throw source.error(format.advice);
  if (format?.mustStart && !byContent)
    throw source.error(`it is named .${extension} but does not start with "${format.mustStart}".`);
  const zero = format ? -1 : text.replace(/\0+$/, '').indexOf('\0');
  if (zero >= 0) {
    throw source.error(
      `it is binary from about byte ${zero}, and not a format that is read: PLY, PCD, E57, LAS, LAZ, STL, SDF, a Surfer or Gwyddion file, a ROS bag or MCAP.`,
    );
  }
  notes.format = format?.name;
  return (format?.load ?? table)();
}
