import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/** Starts the built command, or another program, as a process of its own. `done` gives its exit code and what it printed. */
export function start(args, program = [process.execPath, MAIN]) {
  const child = spawn(program[0], [...program.slice(1), ...args.map(String)]);
  onTestFinished(() => void child.kill());
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  const done = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, done };
}

const ON_TERMINAL = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

/** Starts the built command on a pseudo-terminal. */
export const startOnTerminal = (args) => start(args, ['python3', '-c', ON_TERMINAL, process.execPath, MAIN]);

let [commandsRun, lastCommand] = [0, Promise.resolve()];

/**
 * Runs the built command inside this process, where its code is compiled already, which saves about a second of a short
 * run. Commands take turns, since they share the process's arguments and output. Use `start` where the process itself
 * matters: for signals, stdin, threads, or to see that it ends.
 */
export function surfloop(...args) {
  const result = lastCommand.then(() => runHere(args));
  lastCommand = result.catch(() => undefined);
  return result;
}

async function runHere(args) {
  const output = { stdout: '', stderr: '' };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((chunk) => ((output[name] += chunk), true)),
  );
  const { argv } = process;
  const [takeExitListeners, ...takeOthers] = [
    listenersAdded(process, 'exit'),
    listenersAdded(process.stdout, 'error'),
    listenersAdded(process.stderr, 'error'),
  ];
  process.argv = [process.execPath, MAIN, ...args.map(String)];
  vi.stubEnv('SURFLOOP_THREADS', '1');
  try {
    // A new query has Node evaluate the entry again, and nothing that it imports.
    await import(`${pathToFileURL(MAIN)}?${commandsRun++}`);
    return { code: process.exitCode ?? 0, ...output };
  } finally {
    for (const onExit of takeExitListeners()) onExit();
    for (const take of takeOthers) take();
    for (const spy of spies) spy.mockRestore();
    vi.unstubAllEnvs();
    Object.assign(process, { argv, exitCode: undefined });
  }
}

/** Gives a function that removes the listeners that were added since this call, and returns them. */
function listenersAdded(emitter, event) {
  const before = emitter.listeners(event);
  return () => {
    const added = emitter.listeners(event).filter((listener) => !before.includes(listener));
    for (const listener of added) emitter.off(event, listener);
    return added;
  };
}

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
