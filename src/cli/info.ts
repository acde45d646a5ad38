import type { Command } from 'commander';
import { isCadFile } from '../formats/cad/nominal-kinds.js';
import { describeReading, warnOfSkipped } from '../formats/cloud-reader.js';
import { summarizeCloud } from '../formats/clouds/read-cloud.js';
import { excerpt } from '../formats/file-error.js';
import { count } from '../view/figures.js';
import { example } from './arguments.js';
import { readOptions, withCloudFlags, type CloudFlags } from './cloud-options.js';
import type { ModelListing } from './inspect/inspect-faces.js';
import type { Terminal } from './terminal.js';

/** Fifteen digits drop what a change of units leaves in the last place. */
const tidy = (value: number): number => Number(value.toPrecision(15));

/** The faces of a mesh with more triangles than this are not listed, since that takes the whole mesh in memory. */
const MAX_LISTED_TRIANGLES = 500_000;

const listModel = async (path: string): Promise<ModelListing> =>
  (await import('./inspect/inspect-faces.js')).listModel(path);

export function infoCommand(program: Command, terminal: Terminal): void {
  withCloudFlags(program.command('info'))
    .description("count the points in a file and give their box, or list a model's faces")
    .argument('<file>', 'a point file, a mesh, or a STEP or IGES file')
    .option('--json', 'print JSON')
    .addHelpText('after', example('surfloop info scan.ply --json'))
    .action(async (path: string, flags: CloudFlags & { json?: boolean }) => {
      if (isCadFile(path)) {
        const { json, box, table } = await listModel(path);
        if (!flags.json) terminal.summary(path, box);
        return terminal.print(flags.json ? JSON.stringify(json) : `\n${table}`);
      }
      let triangles = 0;
      const cloud = await summarizeCloud(path, { ...readOptions(flags), onTriangle: () => triangles++ });
      const model =
        triangles > 0 && triangles <= MAX_LISTED_TRIANGLES
          ? await listModel(path).catch((error: unknown) => {
              terminal.log.info(`No faces are listed. ${(error as Error).message}`);
              return undefined;
            })
          : undefined;
      const { points, min, max, skipped, dropped, units, topic, frame } = cloud;
      warnOfSkipped(terminal.log, path, cloud);
      if (flags.json) terminal.log.info(`Read ${path} ${describeReading(cloud)}.`);
      if (flags.json)
        return terminal.print(
          JSON.stringify({ points, min, max, skipped, dropped, units, topic, frame, faces: model?.json.faces }),
        );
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
      if (model) terminal.print(`\n${model.table}`);
    });
}
