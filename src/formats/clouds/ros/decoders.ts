import { createRequire } from 'node:module';
import { Unreadable, type Recorded } from './recording.js';

interface Reader {
  readMessage(data: Uint8Array): unknown;
}
type Readers = { MessageReader: new (definitions: unknown) => Reader };

const require = createRequire(import.meta.url);

/**
 * The layouts are ROS's standard ones, and not those in the file: the ROS 1 reader compiles a layout into code, and a
 * ROS 2 recorder may leave it out. Each message's own fields come first, and then the types that it is made of.
 */
const LAYOUTS: Partial<Record<string, string>> = {
  'sensor_msgs/PointCloud2':
    'std_msgs/Header header; uint32 height; uint32 width; sensor_msgs/PointField[] fields; bool is_bigendian;' +
    'uint32 point_step; uint32 row_step; uint8[] data; bool is_dense;' +
    'MSG: sensor_msgs/PointField; string name; uint32 offset; uint8 datatype; uint32 count',
  'sensor_msgs/LaserScan':
    'std_msgs/Header header; float32 angle_min; float32 angle_max; float32 angle_increment; float32 time_increment;' +
    'float32 scan_time; float32 range_min; float32 range_max; float32[] ranges; float32[] intensities',
  'tf2_msgs/TFMessage':
    'geometry_msgs/TransformStamped[] transforms;' +
    'MSG: geometry_msgs/TransformStamped; std_msgs/Header header; string child_frame_id; geometry_msgs/Transform transform;' +
    'MSG: geometry_msgs/Transform; geometry_msgs/Vector3 translation; geometry_msgs/Quaternion rotation;' +
    'MSG: geometry_msgs/Vector3; float64 x; float64 y; float64 z;' +
    'MSG: geometry_msgs/Quaternion; float64 x; float64 y; float64 z; float64 w',
};
LAYOUTS['tf/tfMessage'] = LAYOUTS['tf2_msgs/TFMessage'];

const ENCODINGS: Partial<Record<string, { readonly module: string; readonly header: string }>> = {
  ros1: { module: '@foxglove/rosmsg-serialization', header: 'uint32 seq; time stamp; string frame_id' },
  cdr: { module: '@foxglove/rosmsg2-serialization', header: 'time stamp; string frame_id' },
};

export const isDecoded = (encoding: string): boolean => Object.hasOwn(ENCODINGS, encoding);

const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];

const readers = new Map<string, Reader>();

/** For a message of a type and an encoding that are listed above. */
export function decode({ channel: { type, encoding }, data }: Recorded): unknown {
  if (encoding === 'cdr' && ZSTD_MAGIC.every((byte, at) => data[at] === byte))
    throw new Unreadable('messages that are compressed one by one are not read. Unpack them with "ros2 bag convert".');
  const key = `${encoding} ${type}`;
  let reader = readers.get(key);
  if (!reader) {
    const { module = '', header = '' } = ENCODINGS[encoding] ?? {};
    const { parse } = require('@foxglove/rosmsg') as { parse: (text: string) => unknown };
    const text = `${LAYOUTS[type] ?? ''};MSG: std_msgs/Header;${header}`.replaceAll('MSG:', `${'='.repeat(80)};MSG:`);
    reader = new (require(module) as Readers).MessageReader(parse(text.replace(/; ?/g, '\n')));
    readers.set(key, reader);
  }
  return reader.readMessage(data);
}
