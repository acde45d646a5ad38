import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { mapped } from '../../../../drivers/affine.js';
import { NoReturns, USUAL_MARKERS } from '../../../../drivers/no-returns.js';
import { bare, headerOf, listOf, quoted } from '../../../../drivers/ros/fields.js';
import { FrameTree, noTransform } from '../../../../drivers/ros/frame-tree.js';
import { pointsOf } from '../../../../drivers/ros/sensor-messages.js';
import type { ByteSource } from '../../byte-source.js';
import type { CloudNotes, ReadOptions } from '../../cloud-reader.js';
import { decode, isDecoded } from './decoders.js';
import { Unreadable, type Channel, type Recording } from './recording.js';

/** All of a recording's transforms are held, at about 200 bytes each, so that their order in it does not matter. */
const MAX_TRANSFORMS = 4_000_000;

const hasClouds = ({ type, encoding }: Channel): boolean =>
  /^sensor_msgs\/(PointCloud2|LaserScan)$/.test(type) && isDecoded(encoding);
const isOfTf = ({ type }: Channel): boolean =>
  /^(tf2_msgs\/TFMessage|tf\/tfMessage|foxglove.*FrameTransforms?)$/.test(type);
/** Those of a namespace, such as /arm/tf, may be another robot's, with the same names for other frames. */
const hasTransforms = (channel: Channel): boolean =>
  /^\/?tf(_static)?$/.test(channel.topic) &&
  channel.type.startsWith('tf') &&
  isOfTf(channel) &&
  isDecoded(channel.encoding);
const isStatic = (channel: Channel): boolean => hasTransforms(channel) && bare(channel.topic) === 'tf_static';

/** One topic of a ROS 1 bag or an MCAP file, with each cloud placed by its own stamp. The file is read twice. */
export async function* readRecording(
  kind: 'bag' | 'mcap',
  source: ByteSource,
  notes: CloudNotes,
  options: ReadOptions,
): AsyncGenerator<Float64Array> {
  const stats = statSync(source.path);
  if (!stats.isFile()) throw source.error('a ROS recording is read twice, so it must be a file and not a pipe.');
  const file = await open(source.path);
  try {
    const recording =
      kind === 'bag'
        ? await (await import('./bag.js')).openBag(file, stats.size)
        : await (await import('./mcap.js')).openMcap(file);
    const tree = await transformsIn(recording);
    notes.units = 'm';
    notes.topic = chooseTopic(recording.channels, options.topic);
    yield* placedClouds(recording, tree, notes, options.frame === undefined ? undefined : bare(options.frame));
  } catch (error) {
    if (error instanceof Unreadable) throw source.error(error.message);
    const cause = error instanceof Error ? error.message : String(error);
    throw source.error(
      `the recording is damaged: ${cause
        .replace(/\p{Cc}/gu, ' ')
        .slice(0, 200)
        .replace(/\.$/, '')}.`,
    );
  } finally {
    await file.close();
  }
}

/** A static frame that is published again with another value starts out with its first. */
async function transformsIn(recording: Recording): Promise<FrameTree> {
  const tree = new FrameTree();
  for await (const message of recording.messages(hasTransforms)) {
    tree.add(decode(message), isStatic(message.channel) ? 'static-if-new' : 'moving');
    if (tree.size > MAX_TRANSFORMS)
      throw new Unreadable('it has over 4 million transforms, which is the limit. Cut it down to the scan.');
  }
  return tree;
}

function chooseTopic(channels: readonly Channel[], wanted?: string): string {
  const topics = [...new Set(channels.filter(hasClouds).map(({ topic }) => topic))];
  const chosen = wanted === undefined ? topics : topics.filter((topic) => bare(topic) === bare(wanted));
  if (chosen.length === 1 || (wanted !== undefined && chosen.length > 0)) return chosen[0];
  if (topics.length > 0) {
    const lack = wanted === undefined ? 'it has several topics of clouds' : `it has no clouds on ${quoted(wanted)}`;
    throw new Unreadable(`${lack}. Set --topic, or scanner.topic, to one of ${listOf(topics)}.`);
  }
  const all = channels.map(({ topic, type, encoding }) => `${quoted(topic)} (${quoted(type)} in ${quoted(encoding)})`);
  const there = all.length > 0 ? `only ${listOf([...new Set(all)], String)}` : 'nor any other';
  throw new Unreadable(`it has no topic of ROS's PointCloud2 or LaserScan, ${there}.`);
}

function doubtsOf({ channels }: Recording, { ignored }: FrameTree): string[] {
  const unread = new Set(channels.filter((one) => isOfTf(one) && !hasTransforms(one)).map(({ topic }) => topic));
  return [
    unread.size > 0 &&
      `only ROS's own transforms on /tf and /tf_static are applied, and not those on ${listOf([...unread])}.`,
    ignored > 0 && `${ignored} transforms are not valid, and were passed over.`,
  ].filter((sentence) => sentence !== false);
}

async function* placedClouds(
  recording: Recording,
  tree: FrameTree,
  notes: CloudNotes,
  frame?: string,
): AsyncGenerator<Float64Array> {
  const noReturns = new NoReturns(USUAL_MARKERS.ros);
  const isChosen = (channel: Channel): boolean => hasClouds(channel) && bare(channel.topic) === bare(notes.topic);
  const warnings = (notes.warnings = doubtsOf(recording, tree));
  let [clouds, lost, problem] = [0, 0, ''];
  notes.dropped = 0;
  for await (const message of recording.messages((channel) => isChosen(channel) || isStatic(channel))) {
    const content = decode(message);
    if (isStatic(message.channel)) {
      tree.add(content, 'static');
      continue;
    }
    const [header, points] = [headerOf(content), pointsOf(content, noReturns)];
    notes.skipped = noReturns.count;
    if (notes.skipped > 0) notes.firstSkipped ??= `cloud ${clouds + 1}`;
    if (clouds++ === 0 && frame === undefined && tree.frames.length > 0 && !tree.frames.includes(header.frame))
      warnings.push(`its transforms do not reach the clouds' frame ${quoted(header.frame)}, so they were not applied.`);
    notes.frame = frame ??= tree.rootOf(header.frame);
    const placing = tree.lookup(frame, header.frame, header.stamp);
    if (typeof placing !== 'string') yield frame === header.frame ? points : mapped(points, placing.affine);
    else {
      if (lost++ === 0) problem = noTransform(frame, header.frame, placing);
      notes.dropped += points.length / 3;
    }
  }
  if (lost > 0 && lost === clouds)
    throw new Unreadable(
      `none of its clouds can be placed. Check --frame, or scanner.frame. The first has ${problem}.`,
    );
  if (lost > 0)
    warnings.push(`dropped ${lost} of its ${clouds} clouds, with ${notes.dropped} points. The first has ${problem}.`);
}
