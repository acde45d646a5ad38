import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { streamLink, type Link } from './link.js';

export function socketLink(socket: Socket, name: string): Link {
  socket.setNoDelay(true);
  return streamLink('tcp', name, socket, { finish: () => socket.destroySoon(), abandon: () => socket.destroy() });
}

export async function openTcp(host: string, port: number, name: string, signal: AbortSignal): Promise<Link> {
  const socket = connect({ host, port });
  const link = socketLink(socket, name);
  try {
    await once(socket, 'connect', { signal });
  } catch (error) {
    socket.destroy();
    throw error;
  }
  return link;
}
