import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { dirname, extname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { WebSocketServer, type WebSocket } from 'ws';
import { InputError } from '../../input-error.js';
import { Access } from './access.js';
import type { Stage } from '../scene.js';
import { serveViewer } from './viewer.js';

export interface ViewServer {
  /** With the token. */
  readonly url: string;
  /** Sends each page the last scene, and stops. */
  close(): Promise<void>;
}

const PAGE_FILES = new Map([
  ['/', 'index.html'],
  ['/page.js', 'page.js'],
  ['/page.css', 'page.css'],
]);
const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.csv': 'text/csv',
};
const HEADERS = {
  'Cache-Control': 'no-store',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
};
const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";
const MAX_VIEWERS = 16;
const FAREWELL_MS = 1000;

/** Serves the page, the stage's downloads and nothing else. Port 0 takes a free one. */
export async function serveView(stage: Stage, port = 0, host = '127.0.0.1'): Promise<ViewServer> {
  const access = new Access(host);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 1024 });
  const viewers = new Map<WebSocket, () => void>();
  const server = createServer((request, response) => {
    const path = access.admit(request);
    if (path === undefined) refuse(response, 403, 'Open the whole address that surfloop printed, with its token.');
    else if (request.method !== 'GET') refuse(response, 405, 'Only GET is served.');
    else send(response, path, stage, access.token).catch(() => refuse(response, 404, 'There is no such file.'));
  });
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => undefined);
    if (access.admit(request) !== '/live' || viewers.size >= MAX_VIEWERS)
      return void socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
    sockets.handleUpgrade(request, socket, head, (viewer) => {
      viewers.set(viewer, serveViewer(viewer, stage));
      viewer.once('close', () => viewers.delete(viewer));
    });
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(
      `Cannot serve the view on port ${port}: ${code === 'EADDRINUSE' ? 'another program is using it' : message}.`,
    );
  }

  const name = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  return {
    url: `http://${name}:${(server.address() as AddressInfo).port}/?token=${access.token}`,
    async close() {
      const gone = [...viewers].map(
        ([viewer, farewell]) => (farewell(), new Promise((resolve) => viewer.once('close', resolve))),
      );
      await Promise.race([Promise.all(gone), setTimeout(FAREWELL_MS, undefined, { ref: false })]);
      for (const viewer of viewers.keys()) viewer.terminate();
      server.close();
      server.closeAllConnections();
    },
  };
}

function refuse(response: ServerResponse, status: number, why: string): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': 'text/plain' }).end(`${why}\n`);
}

/** A path is only ever looked up in a list, and never joined to a folder. */
async function send(response: ServerResponse, path: string, stage: Stage, token: string): Promise<void> {
  const own = PAGE_FILES.get(path);
  const name = own ?? stage.downloads.find((file) => `/files/${file}` === path);
  if (name === undefined) throw new InputError('The path is not listed.');
  const bytes = await readFile(
    join(own ? dirname(createRequire(import.meta.url).resolve('#page')) : stage.folder, name),
  );
  response.writeHead(200, {
    ...HEADERS,
    'Content-Type': `${TYPES[extname(name)] ?? 'application/octet-stream'}; charset=utf-8`,
    // A folder may come from anyone, and a script in its report must not get at the token.
    'Content-Security-Policy': own
      ? PAGE_POLICY
      : "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'",
  });
  response.end(name === 'index.html' ? bytes.toString().replaceAll('{token}', token) : bytes);
}
