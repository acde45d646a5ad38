import { Option, type Command } from 'commander';
import type { ReadOptions } from '../formats/cloud-reader.js';

/** The flags of every command that reads points. */
export interface CloudFlags {
  readonly columns?: string;
  readonly decimal?: 'point' | 'comma' | '.' | ',';
  readonly topic?: string;
  readonly frame?: string;
}

export function withCloudFlags(command: Command): Command {
  return command
    .option('--columns <x,y,z>', "a table's coordinate columns, by name or by number from 1")
    .addOption(new Option('--decimal <mark>', "a table's decimal mark").choices(['point', 'comma', '.', ',']))
    .option('--topic <name>', "a ROS recording's topic of clouds (default: the only one)")
    .option('--frame <name>', 'the frame that TF brings them into (default: the root of their tree)');
}

export function readOptions({ columns, decimal, topic, frame }: CloudFlags): ReadOptions {
  return {
    topic,
    frame,
    columns: columns?.split(',').map((name) => name.trim()),
    decimal: decimal === 'point' ? '.' : decimal === 'comma' ? ',' : decimal,
  };
}
