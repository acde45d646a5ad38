import { once } from 'node:events';
import { createWebSocketStream, WebSocket } from 'ws';
import { streamLink, type Link } from './link.js';

const MAX_FRAME_BYTES = 64 * 2 ** 20;
/** Normal closure, going away, and a close frame without a code. */
const CLEAN_CODES = new Set([1000, 1001, 1005]);

export function webSocketLink(socket: WebSocket, name: string): Link {
  let fault: string | undefined;
  socket.once('close', (code) => {
    if (!CLEAN_CODES.has(code)) fault = `the WebSocket closed abnormally, with code ${code}.`;
  });
  const stream = createWebSocketStream(socket, { readableObjectMode: true, decodeStrings: false });
  stream.once('end', () => stream.destroy());
  const link = streamLink('websocket', name, stream, {
    finish: () => socket.close(1000),
    abandon: () => socket.terminate(),
    fault: () => fault,
  });
  // A write after the other side's close frame would fail the stream, and lose what it still holds.
  return { ...link, write: (data) => (socket.readyState > WebSocket.OPEN ? Promise.resolve() : link.write(data)) };
}

export async function openWebSocket(url: URL, name: string, signal: AbortSignal): Promise<Link> {
  const socket = new WebSocket(url, { maxPayload: MAX_FRAME_BYTES, perMessageDeflate: false });
  const link = webSocketLink(socket, name);
  try {
    await once(socket, 'open', { signal });
  } catch (error) {
    socket.terminate();
    throw error;
  }
  return link;
}
