import { spawn } from 'node:child_process';
import type { Command } from 'commander';
import type { Stage } from '../view/scene.js';
import { serveView, type ViewServer } from '../view/live/server.js';
import type { Terminal } from './terminal.js';

export interface PageFlags {
  readonly host?: string;
  readonly open?: boolean;
}

const OPENERS: Partial<Record<string, readonly string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

export const withPageFlags = (command: Command): Command =>
  command
    .option('--open', 'open the page in the browser')
    .option('--host <address>', 'serve the page beyond this computer, without encryption (default: 127.0.0.1)');

/** Serves the page and prints its URL. */
export async function showPage(
  stage: Stage,
  port: number | undefined,
  { host, open }: PageFlags,
  terminal: Terminal,
): Promise<ViewServer> {
  const server = await serveView(stage, port, host);
  terminal.print(server.url);
  if (open) {
    const [program, ...args] = OPENERS[process.platform] ?? ['xdg-open'];
    spawn(program, [...args, server.url], { stdio: 'ignore', detached: true })
      .on('error', () => terminal.log.info('Open that address in a browser.'))
      .unref();
  }
  return server;
}
