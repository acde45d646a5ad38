import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import { DeviceError } from '../drivers/device.js';
import { parseAddress } from '../drivers/transport/address.js';
import { linkCause, type Link } from '../drivers/transport/link.js';
import { socketLink } from '../drivers/transport/tcp.js';
import { webSocketLink } from '../drivers/transport/websocket.js';
import { openPty } from './pty.js';

export interface Listener {
  /** What a config's `port` must be to reach it. */
  readonly address: string;
  /** Stops taking clients, and resolves when those it has are gone. */
  drain(): Promise<void>;
  /** Also cuts off the clients. */
  close(): Promise<void>;
}

export const LISTEN_FORMS = 'pty, pty:/path/of/a/link, tcp://host:port or ws://host:port';

export const isListenAddress = (text: string): boolean =>
  /^pty(:.+)?$/.test(text) || (/^(tcp|ws):\/\//.test(text) && parseAddress(text) !== undefined);

/** Hands each client's link to `serve`. Port 0 takes a free one. */
export async function listen(text: string, serve: (link: Link) => void): Promise<Listener> {
  const address = parseAddress(text);
  if (!isListenAddress(text)) throw new DeviceError(`"${text}" is not ${LISTEN_FORMS}.`);
  if (address?.kind === 'tcp') {
    const server = createServer((socket) => serve(socketLink(socket, 'the client')));
    return bind(server, new URL(text));
  }
  if (address?.kind === 'websocket') {
    const server = createHttpServer((_, response) => response.writeHead(426).end());
    const sockets = new WebSocketServer({ noServer: true, maxPayload: 1 << 20 });
    server.on('upgrade', (request, socket, head) => {
      sockets.handleUpgrade(request, socket, head, (client) => serve(webSocketLink(client, 'the client')));
    });
    return bind(server, address.url);
  }
  return openPty(text.slice('pty:'.length) || undefined, serve);
}

async function bind(server: Server, url: URL): Promise<Listener> {
  const clients = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    clients.add(socket);
    socket.once('close', () => clients.delete(socket));
  });
  try {
    await once(server.listen(Number(url.port || 80), url.hostname.replace(/^\[|\]$/g, '')), 'listening');
  } catch (error) {
    throw new DeviceError(`cannot listen on ${url.href}: ${linkCause(error)}`);
  }
  const drain = (): Promise<void> => new Promise((resolve) => server.close(() => resolve()));
  return {
    address: `${url.protocol}//${url.hostname}:${(server.address() as AddressInfo).port}${url.pathname}`,
    drain,
    close() {
      for (const client of clients) client.destroy();
      return drain();
    },
  };
}
