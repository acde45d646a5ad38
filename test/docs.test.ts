import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../src/index.js';
import { configSchema, parseConfig } from '../src/config/config.js';
import { MAIN, start, tcpServer } from './support/command.js';
import { scratch } from './support/scratch.js';

const PAGES = readdirSync('docs').filter((name) => name.endsWith('.md'));
const textOf = (page) => readFileSync(`docs/${page}`, 'utf8');
const blocks = (language) =>
  PAGES.flatMap((page) =>
    [...textOf(page).matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(([, code]) => [page, code]),
  );

/** An empty folder with the package in it. */
function project() {
  const folder = scratch();
  cpSync('config', folder.path('config'), { recursive: true });
  mkdirSync(folder.path('node_modules'));
  symlinkSync(resolve('.'), folder.path('node_modules/surfloop'), 'junction');
  symlinkSync(resolve('node_modules/rxjs'), folder.path('node_modules/rxjs'), 'junction');
  chmodSync(folder.write('surfloop', `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`), 0o755);
  return folder;
}

test.skipIf(process.platform === 'win32').each(blocks('sh'))('the commands in %s work', async (_, code) => {
  const folder = project();
  const { server, address } = await tcpServer(() => undefined);
  await once(server.close(), 'close');
  // The emulator takes a free port in place of the page's, and the pause lasts until it listens.
  const [stated] = /127\.0\.0\.1:\d+/.exec(code) ?? ['none'];
  const script = code
    .replace(/ &$/m, ' >listening &')
    .replace(stated, address.slice('tcp://'.length))
    .replace(
      /^sleep \d+$/m,
      `until [ -s listening ]; do sleep 0.1; done; sed -i.bak 's/${stated}/${address.slice('tcp://'.length)}/' *.yaml`,
    );
  const result = await start(
    ['-ec', `cd "${folder.path()}"; PATH="$PWD:$PATH"; trap 'kill $! 2>/dev/null || true' EXIT\n${script}`],
    ['bash'],
  ).done;
  expect([result.code, result.stderr.match(/.*"error".*/g)]).toEqual([0, null]);
});

test.each(blocks('ts'))('a program in %s runs (%#)', async (_, code) => {
  const folder = project();
  const program = folder.write('program.mts', `process.chdir(${JSON.stringify(folder.path())});\n${code}`);
  expect(await start(['--import', 'tsx', program], [process.execPath]).done).toMatchObject({ code: 0, stderr: '' });
});

test.each(blocks('yaml'))('the config in %s is valid', (_, code) => {
  expect(parseConfig(parse(code)).region.x).toHaveLength(2);
});

test.each(readdirSync('config'))('config/%s is valid', (name) => {
  expect(loadConfig(`config/${name}`).units).toBe('mm');
});

test('the config page names every key', () => {
  const keys = new Set();
  JSON.parse(
    configSchema(),
    (key, value) => (key === 'properties' && Object.keys(value).forEach((name) => keys.add(name)), value),
  );
  expect([...keys].filter((key) => key !== '$schema' && !new RegExp(`\\b${key}\\b`).test(textOf('config.md')))).toEqual(
    [],
  );
});
