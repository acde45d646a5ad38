import type { Command } from 'commander';
import { describeReading, warnOfSkipped } from '../formats/cloud-reader.js';
import { bytesIn } from '../formats/clouds/point-store.js';
import { summarizeCloud } from '../formats/clouds/read-cloud.js';
import { excerpt } from '../formats/file-error.js';
import { useCores } from '../run/pool.js';
import { count } from '../view/figures.js';
import { example } from './arguments.js';
import { readOptions, withCloudFlags, type CloudFlags } from './cloud-options.js';
import type { Terminal } from './terminal.js';

/** Fifteen digits drop what a change of units leaves in the last place. */
const tidy = (value: number): number => Number(value.toPrecision(15));

export function infoCommand(program: Command, terminal: Terminal): void {
  withCloudFlags(program.command('info'))
    .description('count the points in a file, and give the box around them')
    .argument('<file>', 'a point file')
    .option('--json', 'print JSON')
    .addHelpText('after', example('surfloop info scan.ply --json'))
    .action(async (path: string, flags: CloudFlags & { json?: boolean }) => {
      useCores('read', bytesIn([path]));
      const cloud = await summarizeCloud(path, readOptions(flags));
      const { points, min, max, skipped, dropped, units, topic, frame } = cloud;
      warnOfSkipped(terminal.log, path, cloud);
      if (flags.json) terminal.log.info(`Read ${path} ${describeReading(cloud)}.`);
      if (flags.json)
        return terminal.print(JSON.stringify({ points, min, max, skipped, dropped, units, topic, frame }));
      const [x, y, z] = min.map((low, axis) => `${tidy(low)} to ${tidy(max[axis])}`);
      terminal.summary(path, {
        read: describeReading(cloud),
        points: count(points),
        skipped: skipped > 0 && count(skipped),
        dropped: dropped ? count(dropped) : undefined,
        x,
        y,
        z,
        units,
        topic: topic && excerpt(topic),
        frame: frame && excerpt(frame),
      });
    });
}
