import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/** Starts the built command, or another program. `done` gives its exit code and what it printed. */
export function start(args, program = [process.execPath, MAIN]) {
  const child = spawn(program[0], [...program.slice(1), ...args.map(String)]);
  onTestFinished(() => void child.kill());
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  const done = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, done };
}

export const surfloop = (...args) => start(args).done;

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

/** Starts `surfloop sim`, and waits for the address that it prints. */
export async function simulator(...args) {
  const server = start(['sim', ...args]);
  await eventually(() => expect(server.output.stdout, server.output.stderr).toContain('\n'));
  return { ...server, address: server.output.stdout.split('\n')[0] };
}

/** The messages that the command logged at a level. Anything on stderr but log lines fails here. */
export const logged = ({ stderr }, level) =>
  stderr
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
    .flatMap((entry) => (entry.level === level ? entry.msg : []));

export function expectRefusal(result, code, message) {
  expect(logged(result, 'error')).toEqual([expect.stringMatching(message)]);
  expect(result.stderr + result.stdout).not.toMatch(/\bNaN\b|\bat .*:\d+:\d+/);
  expect(result.code).toBe(code);
}

/** A loopback server that lasts for one test. */
export async function tcpServer(onClient) {
  const server = createServer((socket) => onClient(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { server, address: `tcp://127.0.0.1:${server.address().port}` };
}
