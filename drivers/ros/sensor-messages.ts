import { DeviceError } from '../device.js';
import { LARGEST, NoReturns } from '../no-returns.js';
import { isFields, type Fields } from './fields.js';

type Getter = `get${'Int8' | 'Uint8' | 'Int16' | 'Uint16' | 'Int32' | 'Uint32' | 'Float32' | 'Float64'}`;

/** By PointField's datatype, from 1. */
const DATATYPES: readonly (readonly [Getter, bytes: number])[] = [
  ['getInt8', 1],
  ['getUint8', 1],
  ['getInt16', 2],
  ['getUint16', 2],
  ['getInt32', 4],
  ['getUint32', 4],
  ['getFloat32', 4],
  ['getFloat64', 8],
];

/** The valid points of a PointCloud2 or a LaserScan, in metres and in the message's own frame. */
export function pointsOf(message: unknown, noReturns = new NoReturns()): Float64Array {
  if (isFields(message) && Array.isArray(message.fields))
    return noReturns.strip(cloudPoints(message, message.fields.filter(isFields)));
  if (isFields(message) && isFields(message.ranges)) return noReturns.strip(scanPoints(message));
  throw new DeviceError('the topic carries neither PointCloud2 nor LaserScan messages.');
}

function whole(message: Fields, key: string): number {
  const value = message[key];
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw new DeviceError(`a PointCloud2's ${key} is not a count.`);
}

function bytesOf(data: unknown): Uint8Array {
  if (typeof data === 'string') return Buffer.from(data, 'base64');
  if (data instanceof Uint8Array) return data;
  if (Array.isArray(data)) return Uint8Array.from(data as number[]);
  throw new DeviceError('a PointCloud2 has no data.');
}

function cloudPoints(message: Fields, fields: readonly Fields[]): Float64Array {
  const [width, height, step] = ['width', 'height', 'point_step'].map((key) => whole(message, key));
  if (width * height === 0) return new Float64Array(0);
  const bytes = bytesOf(message.data);
  // Some drivers leave row_step at 0.
  const rowStep = Math.max(Number(message.row_step) || 0, width * step);
  const needed = rowStep * (height - 1) + width * step;
  if (needed > bytes.length) {
    throw new DeviceError(
      `a PointCloud2 of ${width} x ${height} points needs ${needed} bytes, but has ${bytes.length}.`,
    );
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const columns = ['x', 'y', 'z'].map((axis) => {
    const field = fields.find(({ name }) => typeof name === 'string' && name.toLowerCase() === axis);
    if (!field && axis === 'y') return undefined;
    const type = field && DATATYPES.find((_, k) => k + 1 === field.datatype);
    if (!type) throw new DeviceError(`a PointCloud2 has no numeric field ${axis}.`);
    const offset = whole(field, 'offset');
    if (offset + type[1] > step)
      throw new DeviceError(`a PointCloud2's field ${axis} lies beyond its point_step of ${step}.`);
    return { getter: type[0], offset };
  });

  const points = new Float64Array(3 * width * height);
  const little = !message.is_bigendian;
  columns.forEach((column, axis) => {
    for (let row = 0, to = axis; column && row < height; row++) {
      for (let at = row * rowStep + column.offset, end = at + width * step; at < end; at += step, to += 3) {
        points[to] = column.getter === 'getFloat32' ? view.getFloat32(at, little) : view[column.getter](at, little);
      }
    }
  });
  // Markers are looked for in z.
  for (let at = 0; at < points.length; at += 3)
    if (!(Math.abs(points[at] + points[at + 1]) < LARGEST)) points[at + 2] = NaN;
  return points;
}

function scanPoints({ ranges, angle_min, angle_increment, range_min, range_max }: Fields): Float64Array {
  if (typeof angle_min !== 'number' || typeof angle_increment !== 'number')
    throw new DeviceError('a LaserScan has no angles.');
  if (!Array.isArray(ranges) && !ArrayBuffer.isView(ranges))
    throw new DeviceError('a LaserScan has no list of ranges.');
  // In JSON, an infinite range or limit comes as null.
  const [near, far] = [Number(range_min ?? 0), Number(range_max ?? Infinity)];
  const points = new Float64Array(3 * (ranges as unknown[]).length).fill(NaN);
  (ranges as unknown[]).forEach((range, ray) => {
    if (typeof range !== 'number' || !(range >= near && range <= far)) return;
    const angle = angle_min + ray * angle_increment;
    points.set([range * Math.cos(angle), range * Math.sin(angle), 0], 3 * ray);
  });
  return points;
}
