import { compose, IDENTITY, inverse, type Affine } from '../affine.js';
import { DeviceError } from '../device.js';
import { bare, fieldsOf, headerOf, listOf, quoted } from './fields.js';
import { affineOf, between, poseOf, travel, type Pose } from './pose.js';

/** Where a frame is in its parent. */
interface Joint {
  readonly parent: string;
  readonly pose: Pose;
}

interface Sample extends Joint {
  readonly stamp: number;
  /** The number of samples that came before it. */
  readonly arrival: number;
}

export interface Placing {
  readonly affine: Affine;
  /** Whether it holds at all times, so that no later transform could improve on it. */
  readonly isStatic: boolean;
}

const MAX_FRAMES = 10_000;
const LONGEST_NAME = 1000;
/** In seconds. tf2 keeps this much history by default, and so never interpolates across more. */
const LONGEST_GAP = 10;
/** A gap is an outage if it lasts this many seconds, and this many times as long as the steps on either side. */
const OUTAGE = { seconds: 0.5, steps: 10 };
/** In metres and radians. A frame that is this near to where it was has stood still, however long the gap. */
const STILL = 1e-5;

/**
 * The frames of /tf and /tf_static over time. As in tf2, each has one parent at a time, a lookup interpolates each link
 * up to the nearest common ancestor, and nothing is extrapolated. Unlike tf2, it refuses to bridge an outage, and takes
 * a stamp of 0 for a time and not for "the latest". Either would misplace a moving sensor's points without a word.
 */
export class FrameTree {
  /** The transforms that were no rigid motion between two named frames. */
  ignored = 0;
  /** The moving frames' samples that are held. */
  size = 0;
  private readonly fixed = new Map<string, Joint>();
  /** For each child, in the order of their stamps. */
  private readonly moving = new Map<string, Sample[]>();
  /** Each name is held once, however many samples have it. */
  private readonly names = new Map<string, string>();
  private arrivals = 0;

  /** @param kept At least this many of the latest samples are held, and at most twice as many. */
  constructor(private readonly kept = Infinity) {}

  get frames(): string[] {
    return [...this.names.keys()];
  }

  /** Takes in a TFMessage. Its transforms may come in any order. */
  add(message: unknown, kind: 'moving' | 'static' | 'static-if-new'): void {
    const { transforms } = fieldsOf(message);
    for (const stamped of Array.isArray(transforms) ? transforms.map(fieldsOf) : [{}]) {
      const { frame, stamp } = headerOf(stamped);
      const [child, pose] = [bare(stamped.child_frame_id), poseOf(stamped.transform)];
      if (!pose || !Number.isFinite(stamp) || frame === child || frame === '' || child === '') this.ignored++;
      else if (kind === 'moving')
        this.insert(this.named(child), { parent: this.named(frame), pose, stamp, arrival: this.arrivals++ });
      else if (kind === 'static' || !this.fixed.has(child))
        this.fixed.set(this.named(child), { parent: this.named(frame), pose });
    }
    if (this.size > 2 * this.kept) this.forget();
  }

  /** The frame at the top of the tree that holds this one, by each link's first transform. */
  rootOf(frame: string): string {
    const way = new Set([frame]);
    let root = frame;
    for (root of way) way.add((this.moving.get(root)?.at(0) ?? this.fixed.get(root))?.parent ?? root);
    return root;
  }

  /** The map from the source frame to the target at a time, or else a clause that says what is missing. */
  lookup(target: string, source: string, stamp: number): Placing | string {
    const [up, down] = [this.climb(source, stamp), this.climb(target, stamp)];
    for (const [frame, from] of up.way) {
      const to = down.way.get(frame);
      if (to) return { affine: compose(inverse(to.affine), from.affine), isStatic: from.isStatic && to.isStatic };
    }
    if (source === '') return 'the cloud names no frame';
    if (this.names.size === 0) return 'there is nothing on /tf or /tf_static';
    const unknown = [target, source].find((frame) => !this.names.has(frame));
    if (unknown !== undefined) return `there is no frame ${quoted(unknown)}, only ${listOf(this.frames)}`;
    const roots = [source, target].map((frame) => this.rootOf(frame));
    const apart = `they are in separate trees, under ${roots.map(quoted).join(' and ')}`;
    return (roots[0] === roots[1] ? (up.problem ?? down.problem) : undefined) ?? apart;
  }

  /** The map from a frame to itself and to each of its ancestors, as far up as they are known at that time. */
  private climb(start: string, stamp: number): { way: Map<string, Placing>; problem?: string } {
    const way = new Map<string, Placing>([[start, { affine: IDENTITY, isStatic: true }]]);
    for (const [frame, { affine, isStatic }] of way) {
      const samples = this.moving.get(frame);
      const joint = samples ? jointAt(samples, stamp) : this.fixed.get(frame);
      if (typeof joint === 'string') return { way, problem: `the transforms of ${quoted(frame)} ${joint}` };
      if (joint && !way.has(joint.parent))
        way.set(joint.parent, { affine: compose(affineOf(joint.pose), affine), isStatic: isStatic && !samples });
    }
    return { way };
  }

  private named(name: string): string {
    const known = this.names.get(name);
    if (known !== undefined) return known;
    if (this.names.size === MAX_FRAMES || name.length > LONGEST_NAME)
      throw new DeviceError('TF may have 10,000 frames at most, with names of up to 1,000 characters.');
    this.names.set(name, name);
    return name;
  }

  private insert(child: string, sample: Sample): void {
    const samples = this.moving.get(child) ?? [];
    this.moving.set(child, samples);
    const at = countBefore(samples, sample.stamp);
    if (samples.at(at)?.stamp === sample.stamp) return;
    samples.splice(at, 0, sample);
    this.size++;
  }

  /** By arrival and not by stamp, so that one stamp from the far future does not push all others out. */
  private forget(): void {
    this.size = 0;
    for (const [child, samples] of this.moving) {
      const latest = samples.filter(
        ({ arrival }, k) => arrival >= this.arrivals - this.kept || k === samples.length - 1,
      );
      this.moving.set(child, latest);
      this.size += latest.length;
    }
  }
}

function countBefore(samples: readonly Sample[], stamp: number): number {
  let [low, high] = [0, samples.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (samples[middle].stamp < stamp) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Or else why there is none. */
function jointAt(samples: readonly Sample[], stamp: number): Joint | string {
  const seconds = (span: number): string => `${Number(span.toPrecision(3))} s`;
  const at = countBefore(samples, stamp);
  if (at === samples.length) return `end ${seconds(stamp - samples[at - 1].stamp)} before the cloud's stamp`;
  const after = samples[at];
  if (after.stamp === stamp) return after;
  if (at === 0) return `begin ${seconds(after.stamp - stamp)} after the cloud's stamp`;
  const before = samples[at - 1];
  const gap = after.stamp - before.stamp;
  const steps = [at - 1, at + 1]
    .filter((k) => k > 0 && k < samples.length)
    .map((k) => samples[k].stamp - samples[k - 1].stamp);
  const isOutage = gap > OUTAGE.seconds && steps.length > 0 && gap > OUTAGE.steps * Math.max(...steps);
  if ((isOutage || gap > LONGEST_GAP) && travel(before.pose, after.pose) > STILL)
    return `have a gap of ${seconds(gap)} around the cloud's stamp`;
  if (before.parent !== after.parent) return before;
  return { parent: before.parent, pose: between(before.pose, after.pose, (stamp - before.stamp) / gap) };
}

/** The words for a cloud that could not be placed. */
export const noTransform = (target: string, source: string, why: string): string =>
  `no transform from ${quoted(source)} to ${quoted(target)}: ${why}`;
