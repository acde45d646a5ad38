export interface CloudLayout {
  /** 1 or 2. They name a time stamp's parts differently. */
  readonly ros?: string;
  readonly bigEndian?: boolean;
  readonly float64?: boolean;
  /** Reports a row_step of 0, as some drivers do. */
  readonly zeroRowStep?: boolean;
}

export type Message = Record<string, unknown>;

export const METRE = 1000;
const POINT_STEP = 32;
const GARBAGE = 0xab;
/** The stamp of time 0, in seconds. It is as large as a real one, so that any loss of precision shows. */
const EPOCH = 1_700_000_000;

export interface Heading {
  readonly seq: number;
  /** In seconds. */
  readonly time: number;
  readonly frame: string;
}

export function header({ seq, time, frame }: Heading, { ros }: CloudLayout): Message {
  const nanoseconds = Math.round(1e9 * time);
  const [sec, nanosec] = [EPOCH + Math.floor(nanoseconds / 1e9), nanoseconds % 1e9];
  return {
    ...(ros === '1' ? { seq, stamp: { secs: sec, nsecs: nanosec } } : { stamp: { sec, nanosec } }),
    frame_id: frame,
  };
}

/** Points in millimetres, with padding, an intensity and a last point that is invalid. */
export function pointCloud2(points: Float64Array, heading: Heading, layout: CloudLayout): Message {
  const size = layout.float64 ? 8 : 4;
  const width = points.length / 3 + 1;
  const data = Buffer.alloc(width * POINT_STEP, GARBAGE);
  const write = `write${layout.float64 ? 'Double' : 'Float'}${layout.bigEndian ? 'BE' : 'LE'}` as const;
  [...points, 0, 0, Infinity].forEach((value, at) =>
    data[write](value / METRE, Math.floor(at / 3) * POINT_STEP + (at % 3) * size),
  );
  return {
    header: header(heading, layout),
    height: 1,
    width,
    fields: [
      { name: 'intensity', offset: 28, datatype: 7, count: 1 },
      ...['x', 'y', 'z'].map((name, axis) => ({
        name,
        offset: axis * size,
        datatype: layout.float64 ? 8 : 7,
        count: 1,
      })),
    ],
    is_bigendian: layout.bigEndian ?? false,
    point_step: POINT_STEP,
    row_step: layout.zeroRowStep ? 0 : data.length,
    data,
    is_dense: false,
  };
}

/** Ranges in millimetres, for rays from -halfAngle to halfAngle. One with no return is NaN. */
export function laserScan(
  ranges: readonly number[],
  halfAngle: number,
  heading: Heading,
  layout: CloudLayout,
): Message {
  return {
    header: header(heading, layout),
    angle_min: -halfAngle,
    angle_max: halfAngle,
    angle_increment: (2 * halfAngle) / (ranges.length - 1),
    time_increment: 0,
    scan_time: 0,
    range_min: 0.001,
    range_max: 100,
    ranges: Float32Array.from(ranges, (range) => range / METRE),
    intensities: new Float32Array(0),
  };
}

/** Bytes go as base64. Numbers that JSON lacks go as null or, from some servers, as a bare NaN. */
export function asJson(message: Message, bareNan: boolean): string {
  const text = JSON.stringify(message, function (this: Message, key, value: unknown) {
    const raw = this[key];
    return Buffer.isBuffer(raw) ? raw.toString('base64') : raw instanceof Float32Array ? [...raw] : value;
  });
  return bareNan ? text.replaceAll('null', 'NaN') : text;
}
