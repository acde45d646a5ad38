import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { linkCause, streamLink, type Link } from './link.js';

export function socketLink(socket: Socket, name: string): Link {
  socket.setNoDelay(true);
  socket.allowHalfOpen = true;
  return streamLink('tcp', name, socket, {
    finish: () => socket.destroySoon(),
    abandon: () => socket.destroy(),
    // Node takes a reset that comes with unread data for a clean end. An empty write brings out the error.
    fault: () =>
      new Promise((resolve) => {
        if (socket.writable) socket.write('', (error) => resolve(error ? linkCause(error) : undefined));
        else resolve(undefined);
      }),
  });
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
