import { InvalidArgumentError, Option, type Command } from 'commander';
import type { ReadOptions } from '../formats/cloud-reader.js';
import { positive } from './arguments.js';

/** The flags of every command that reads points. */
export interface CloudFlags {
  readonly columns?: string;
  readonly decimal?: 'point' | 'comma' | '.' | ',';
  readonly pitch?: ReadOptions['pitch'];
  readonly channel?: string;
  readonly topic?: string;
  readonly frame?: string;
}

export function withCloudFlags(command: Command): Command {
  return command
    .option('--columns <x,y,z>', "a table's coordinate columns, by name or by number from 1")
    .addOption(new Option('--decimal <mark>', "a table's decimal mark").choices(['point', 'comma', '.', ',']))
    .option('--pitch <x[,y]>', 'for a grid of heights with no axes: the distance between its nodes', parsePitch)
    .option('--channel <name>', "which of a file's meshes or channels to read")
    .option('--topic <name>', "a ROS recording's topic of clouds (default: the only one)")
    .option('--frame <name>', 'the frame that TF brings them into (default: the root of their tree)');
}

function parsePitch(text: string): [number, number] {
  const [x, y = x, ...more] = text.split(/[,x×]/);
  if (more.length > 0) throw new InvalidArgumentError('It must be one length, or one for x and one for y.');
  return [positive(x), positive(y)];
}

export function readOptions({ columns, decimal, pitch, channel, topic, frame }: CloudFlags): ReadOptions {
  return {
    pitch,
    channel,
    topic,
    frame,
    columns: columns?.split(',').map((name) => name.trim()),
    decimal: decimal === 'point' ? '.' : decimal === 'comma' ? ',' : decimal,
  };
}
