import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';

/** A loopback server that lasts for one test. */
export async function webSocketServer(onClient) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket, request) =>
    onClient(
      socket.on('error', () => undefined),
      request,
    ),
  );
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return `ws://127.0.0.1:${server.address().port}/scan`;
}
