import type { ByteSource } from '../byte-source.js';
import { unitOfMetres, type StatedUnit } from '../units.js';

export interface LasUnits {
  readonly across?: StatedUnit;
  readonly up?: StatedUnit;
  /** Whether x and y are longitude and latitude. */
  readonly inDegrees?: boolean;
}

const [GEO_KEYS, WKT] = [34735, 2112];
const KEYS = { model: 1024, projection: 3072, linearUnits: 3076, verticalUnits: 4099 };
/** By EPSG code: the metre, the foot, the US survey foot, the kilometre, the millimetre and the centimetre. */
const METRES: Partial<Record<number, number>> = {
  9001: 1,
  9002: 0.3048,
  9003: 0.3048,
  9036: 1000,
  1025: 1e-3,
  1033: 0.01,
};
/** The EPSG codes of the UTM zones on ETRS89, NAD27, NAD83 and WGS 84, which are all in metres. */
const UTM = /^(258[23]\d|26[79][012]\d|32[67][0-5]\d|32[67]60)$/;
/** Records past these are not searched for units. */
const [MAX_RECORDS, MAX_PAYLOAD, MAX_PREAMBLE] = [1000, 1 << 16, 1 << 24];

/** The payloads of the projection's records, by their ids: those before the points and, in LAS 1.4, those after. */
function projectionRecords(source: ByteSource, header: Buffer, isLong: boolean): Map<number, Buffer> {
  const records = new Map<number, Buffer>();
  const walk = (
    bytesAt: (at: number, count: number) => Buffer,
    start: number,
    count: number,
    headBytes: number,
  ): void => {
    for (let [k, at] = [0, start]; k < Math.min(count, MAX_RECORDS); k++) {
      const head = bytesAt(at, headBytes);
      if (head.length < headBytes) return;
      const length = headBytes === 54 ? head.readUInt16LE(20) : Number(head.readBigUInt64LE(20));
      if (head.toString('latin1', 2, 17) === 'LASF_Projection' && length <= MAX_PAYLOAD)
        records.set(head.readUInt16LE(18), Buffer.from(bytesAt(at + headBytes, length)));
      at += headBytes + length;
    }
  };
  const before = source.peek(Math.min(header.readUInt32LE(96), MAX_PREAMBLE));
  walk((at, count) => before.subarray(at, at + count), header.readUInt16LE(94), header.readUInt32LE(100), 54);
  const { size = 0 } = source;
  const anywhere = (at: number, count: number): Buffer => {
    const bytes = Buffer.alloc(count);
    return bytes.subarray(0, at < size ? source.readAt(at, bytes) : 0);
  };
  if (isLong) walk(anywhere, Number(header.readBigUInt64LE(235)), header.readUInt32LE(243), 60);
  return records;
}

function fromGeoKeys(directory: Buffer): LasUnits {
  const values = new Map<number, number>();
  for (let at = 8; at + 8 <= directory.length; at += 8)
    if (directory.readUInt16LE(at + 2) === 0) values.set(directory.readUInt16LE(at), directory.readUInt16LE(at + 6));
  const [across, up] = [KEYS.linearUnits, KEYS.verticalUnits].map((key) => {
    const metres = METRES[values.get(key) ?? 0];
    return metres === undefined ? undefined : unitOfMetres(metres);
  });
  if (values.get(KEYS.model) === 2 && !values.has(KEYS.projection)) return { inDegrees: true };
  return { across: across ?? (UTM.test(String(values.get(KEYS.projection))) ? ['m', 1] : undefined), up };
}

/** A system's own unit is the last that it names. Some writers give a foot the factor 1, so the name counts first. */
function fromWkt(text: string): LasUnits {
  const [level, vertical] = text.split(/\bVERT_?C(?:R?S)\s*\[/i);
  const lastUnit = (part = ''): StatedUnit | undefined => {
    const [, name = '', factor = ''] =
      [...part.matchAll(/\b(?:LENGTH)?UNIT\s*\[\s*"([^"]*)"\s*,\s*([^,\]]+)/gi)].at(-1) ?? [];
    const metres = /f(oo|ee)?t/i.test(name) ? 0.3048 : Number(factor);
    return metres > 0 && !/degree|radian|grad/i.test(name) ? unitOfMetres(metres) : undefined;
  };
  if (/\bGEOG(CS|CRS)/i.test(level) && !/\bPROJ(CS|CRS)/i.test(level)) return { inDegrees: true };
  return { across: lastUnit(level), up: lastUnit(vertical) };
}

/** The units that the file's coordinate system states, in GeoTIFF keys or as WKT. Nothing of the file may have been taken yet. */
export function lasUnits(source: ByteSource, header: Buffer, isLong: boolean): LasUnits {
  const records = projectionRecords(source, header, isLong);
  const [keys, wkt] = [records.get(GEO_KEYS), records.get(WKT)];
  const stated = [keys && fromGeoKeys(keys), wkt && fromWkt(wkt.toString('latin1'))].flatMap((units) => units ?? []);
  // Bit 4 of the global encoding says that the WKT is the one that counts.
  if (header[6] & 16) stated.reverse();
  return stated.find(({ across, inDegrees }) => across ?? inDegrees) ?? stated.at(0) ?? {};
}
