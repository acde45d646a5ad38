// A sensor on a robot arm. Lengths are in millimetres and times in seconds.
import { header, METRE, type CloudLayout, type Message } from './messages.js';

type Vector = readonly [number, number, number];

/** A frame in its parent: turned about a unit axis, in radians, and then shifted. */
interface Joint {
  readonly name: string;
  readonly isStatic?: boolean;
  readonly axis: Vector;
  angle(time: number): number;
  shift(time: number): Vector;
}

/** The frame that the part stands still in. Its coordinates are the part's own. */
export const WORK_FRAME = 'world';

/** From the work frame outwards. The sensor moves at up to 0.2 m/s, and turns by up to 20 degrees a second. */
const JOINTS: readonly Joint[] = [
  { name: 'base', isStatic: true, axis: [0, 0, 1], angle: () => 0.4, shift: () => [-300, -80, 20] },
  { name: 'arm', axis: [0, 0, 1], angle: (time) => 0.5 * Math.sin(0.6 * time), shift: () => [0, 0, 250] },
  {
    name: 'tool',
    axis: [0.6, 0.8, 0],
    angle: (time) => 0.2 * Math.cos(0.9 * time),
    shift: (time) => [370 + 40 * Math.sin(0.8 * time), 0, 15 * Math.cos(1.1 * time)],
  },
  { name: 'sensor', isStatic: true, axis: [1, 0, 0], angle: () => Math.PI, shift: () => [10, -5, -40] },
];

/** By Rodrigues' formula. */
function turned([x, y, z]: Vector, [i, j, k]: Vector, angle: number): Vector {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const along = (1 - cos) * (i * x + j * y + k * z);
  return [
    cos * x + sin * (j * z - k * y) + along * i,
    cos * y + sin * (k * x - i * z) + along * j,
    cos * z + sin * (i * y - j * x) + along * k,
  ];
}

/** Points of the part as the sensor has them at a time. */
export function inSensorFrame(points: Float64Array, time: number): Float64Array {
  const seen = points.slice();
  for (const joint of JOINTS) {
    const [angle, [a, b, c]] = [joint.angle(time), joint.shift(time)];
    for (let at = 0; at < seen.length; at += 3)
      seen.set(turned([seen[at] - a, seen[at + 1] - b, seen[at + 2] - c], joint.axis, -angle), at);
  }
  return seen;
}

/** The TFMessage of the static joints, or of the others at a time. */
export function transformsAt(time: number, isStatic: boolean, layout: CloudLayout): Message {
  const transforms = JOINTS.flatMap((joint, k) => {
    if ((joint.isStatic ?? false) !== isStatic) return [];
    const half = joint.angle(time) / 2;
    const [a, b, c] = joint.shift(time).map((length) => length / METRE);
    const [x, y, z] = joint.axis.map((share) => share * Math.sin(half));
    return {
      header: header({ seq: 0, time, frame: k > 0 ? JOINTS[k - 1].name : WORK_FRAME }, layout),
      child_frame_id: joint.name,
      transform: { translation: { x: a, y: b, z: c }, rotation: { x, y, z, w: Math.cos(half) } },
    };
  });
  return { transforms };
}
