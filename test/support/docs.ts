import { once } from 'node:events';
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const textOf = (page) => readFileSync(page, 'utf8');

/** The manual's code blocks in one language, each with its page and the heading above it. */
export const blocks = (language) =>
  PAGES.flatMap((page) =>
    [...textOf(page).matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(({ 1: code, index, input }) => {
      const prose = input.slice(0, index).replace(/```[^]*?```/g, '');
      return { page, heading: [...prose.matchAll(/^#+ (.*)/gm)].at(-1)[1], code };
    }),
  );

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** The emulator takes a free port in place of the page's, and the pause lasts until it listens. */
async function onFreePort(code) {
  const [stated] = /127\.0\.0\.1:\d+/.exec(code) ?? [];
  if (!stated) return code;
  const free = `127.0.0.1:${await freePort()}`;
  const pause = `until [ -s listening ]; do kill -0 $!; sleep 0.1; done; sed -i.bak 's/${stated}/${free}/' *.yaml`;
  return code
    .replace(/ &$/m, ' >listening &')
    .replace(stated, free)
    .replace(/^sleep \d+.*$/m, () => pause);
}

/** Runs a shell block or a TypeScript program in an empty folder that has the built package, as a reader would. */
export async function follow(language, code) {
  const folder = mkdtempSync(join(tmpdir(), 'surfloop-docs-'));
  try {
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(resolve('.'), join(folder, 'node_modules/surfloop'));
    for (const name of ['rxjs', 'tsx']) symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
    writeFileSync(
      join(folder, 'surfloop'),
      `#!/bin/sh\nexec "${process.execPath}" "${resolve('dist/src/cli/main.js')}" "$@"\n`,
    );
    chmodSync(join(folder, 'surfloop'), 0o755);
    if (language === 'ts') writeFileSync(join(folder, 'program.mts'), code);
    const script = language === 'ts' ? `"${process.execPath}" --import tsx program.mts` : await onFreePort(code);
    const child = spawn('bash', ['-ec', `PATH="$PWD:$PATH"; trap 'kill $! 2>/dev/null || true' EXIT\n${script}`], {
      cwd: folder,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
    const [exitCode] = await once(child, 'close');
    return { exitCode, ...output };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
