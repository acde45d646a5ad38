import { once } from 'node:events';
import { get } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { serveView } from '../../src/view/live/server.js';
import { scratch } from '../support/scratch.js';

async function opened() {
  const folder = scratch();
  ['surface.step', 'secret.txt'].forEach((name) => folder.write(name, name));
  const stage = { folder: folder.path(), downloads: ['surface.step'], requests: [], scenes: 0 };
  Object.assign(stage, {
    scene: () => ({ status: { title: String(++stage.scenes) } }),
    handle: (request) => stage.requests.push(request),
  });
  const server = await serveView(stage);
  onTestFinished(() => server.close());
  const { port, search, hostname } = new URL(server.url);
  const status = async (path, headers) =>
    (await once(get({ host: hostname, port, path, headers }), 'response'))[0].resume().statusCode;
  const socket = (query = search, options = {}) => new WebSocket(`ws://${hostname}:${port}/live${query}`, options);
  return { stage, hostname, port, search, status, socket };
}

test('only its own files are served, on loopback, with the token, and to its own origin and host', async () => {
  const { hostname, port, search, status } = await opened();
  expect(hostname).toBe('127.0.0.1');
  for (const path of ['/', '/page.js', '/files/surface.step']) {
    expect([await status(path + search), await status(path), await status(`${path}${search}x`)]).toEqual([
      200, 403, 403,
    ]);
  }
  expect(await status(`/${search}`, { origin: 'http://example.test' })).toBe(403);
  expect(await status(`/${search}`, { host: `example.test:${port}` })).toBe(403);
  for (const path of [
    '/files/secret.txt',
    '/files/../secret.txt',
    '/../../package.json',
    '/files/%2e%2e%2fsecret.txt',
    '//page.js',
  ]) {
    expect(await status(path + search)).toBe(404);
  }
});

test('the controls need the token and the origin too', async () => {
  const { socket } = await opened();
  await expect(once(socket('?token=wrong'), 'open')).rejects.toThrow(/403/);
  await expect(once(socket(undefined, { origin: 'http://example.test' }), 'open')).rejects.toThrow(/403/);
});

test.each(['{"do":"home"}', '{"do":"stop","and":1}', '{"do":"seek","touch":-1}', 'stop', 'x'.repeat(5000)])(
  'a bad message closes the link and does nothing (%#)',
  async (text) => {
    const { socket, stage } = await opened();
    const viewer = socket();
    await once(viewer, 'open');
    for (const message of ['{"do":"pause"}', text]) viewer.send(message);
    expect([1008, 1009]).toContain((await once(viewer, 'close'))[0]);
    expect(stage.requests).toEqual([{ do: 'pause' }]);
  },
);

test('no scene is made for a page that has not asked for one', async () => {
  const { socket, stage } = await opened();
  const [idle, busy] = [socket(), socket()];
  await Promise.all([once(idle, 'open'), once(busy, 'open')]);
  for (let k = 0; k < 3; k++) await Promise.all([once(busy, 'message'), busy.send('{"do":"ready"}')]);
  expect(stage.scenes).toBe(3);
});
