import { firstContact } from '../contact.js';
import { scansOf, type AskedViews, type ViewSettings } from '../disc-view.js';
import { paced } from '../pace.js';
import type { Part } from '../part.js';
import { Random } from '../random.js';
import { distance } from '../vector.js';
import { inSensorFrame, transformsAt } from './arm.js';
import { laserScan, pointCloud2, type CloudLayout, type Message } from './messages.js';

export interface SensorSettings extends ViewSettings, CloudLayout {
  readonly topic: string;
  readonly type: 'PointCloud2' | 'LaserScan';
  /** Points a second. */
  readonly rate?: number;
  /** The sensor rides on an arm, whose joints are on /tf and /tf_static. For PointCloud2 only. */
  readonly moving?: boolean;
  /** Messages go out in a random order, within runs of this many. */
  readonly shuffle?: number;
}

export interface Publication {
  readonly topic: string;
  readonly msg: Message;
}

/** A LaserScan's sensor rides this many millimetres above z = 0, over the middle of the part's x. */
export const LASER_HEIGHT = 200;
/** In seconds. No cloud has the stamp of a transform, so each must be interpolated. */
const [CLOUD_STEP, FIRST_CLOUD, TRANSFORM_STEP] = [1 / 30, 0.004, 0.01];

/** All that the sensor and its arm publish in one scan. */
export async function* publications(
  part: Part,
  settings: SensorSettings,
  asked: AskedViews,
): AsyncGenerator<Publication, void> {
  const { topic, type, moving, shuffle = 1 } = settings;
  const [rangesOf, luck] = [laser(part, settings), new Random(settings.seed, 3)];
  const held: Publication[] = [];
  const mixed = (): Publication[] =>
    Array.from({ length: held.length }, () => held.splice(Math.floor(luck.uniform(0, held.length)), 1)[0]);
  let [seq, ticks] = [0, 0];
  for await (const profiles of scansOf(part, settings, asked)) {
    for await (const profile of paced(profiles, settings.rate)) {
      const heading = { seq, time: FIRST_CLOUD + CLOUD_STEP * seq++, frame: 'sensor' };
      const msg =
        type === 'LaserScan'
          ? laserScan(...rangesOf(heading.seq), heading, settings)
          : pointCloud2(moving ? inSensorFrame(profile, heading.time) : profile, heading, settings);
      held.push({ topic, msg });
      while (moving && TRANSFORM_STEP * (ticks - 1) < heading.time)
        held.push({ topic: '/tf', msg: transformsAt(TRANSFORM_STEP * ticks++, false, settings) });
      if (held.length >= shuffle) yield* mixed();
    }
    yield* mixed();
  }
}

/** Gives each profile's ranges, and the angle of its outermost rays. */
function laser(part: Part, settings: SensorSettings): (profile: number) => [ranges: number[], halfAngle: number] {
  const random = new Random(settings.seed, 2);
  const [[x0, x1], [y0, y1]] = [part.bounds.x, part.bounds.y];
  const rays = Math.max(2, Math.round(Math.sqrt((settings.points * (x1 - x0)) / (y1 - y0))));
  const pitch = (y1 - y0) / Math.max(1, Math.round(settings.points / rays));
  const halfAngle = Math.atan((x1 - x0) / 2 / (LASER_HEIGHT - part.bounds.z[1]));
  const rangeOf = (ray: number, y: number): number => {
    const slope = Math.tan(halfAngle * ((2 * ray) / (rays - 1) - 1));
    const at = (z: number): [number, number, number] => [(x0 + x1) / 2 + slope * (LASER_HEIGHT - z), y, z];
    const [top, bottom] = [part.bounds.z[1] + 1, part.bounds.z[0] - 1];
    const share = firstContact(part, at(top), at(bottom), 0) ?? NaN;
    return distance(at(LASER_HEIGHT), at(top + share * (bottom - top))) + random.gaussian(settings.sigma);
  };
  return (profile) => [Array.from({ length: rays }, (_, ray) => rangeOf(ray, y0 + (profile + 0.5) * pitch)), halfAngle];
}
