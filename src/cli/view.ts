import { once } from 'node:events';
import type { Command } from 'commander';
import { SavedStage } from '../view/live/saved-stage.js';
import { example, port } from './arguments.js';
import { interruptible } from './interrupts.js';
import { showPage, withPageFlags, type PageFlags } from './show-page.js';
import type { Terminal } from './terminal.js';

export function viewCommand(program: Command, terminal: Terminal): void {
  withPageFlags(program.command('view'))
    .description('show a finished run or fit in the browser, and replay a run touch by touch')
    .argument('<dir>', 'the folder with the results')
    .option('--port <port>', 'the port to serve on (default: a free one)', port)
    .addHelpText('after', example('surfloop view out/demo --open'))
    .action((folder: string, flags: PageFlags & { readonly port?: number }) =>
      interruptible(async (signal) => {
        const server = await showPage(new SavedStage(folder), flags.port, flags, terminal);
        if (!signal.aborted) await once(signal, 'abort');
        await server.close();
      }),
    );
}
