// Every command, link and config in the manual is checked here, and one walk is run. `npm run bench -- manual` runs them all.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { programFor } from '../src/cli/program.js';
import { configSchema, parseConfig } from '../src/config/config.js';
import { loadConfig } from '../src/run/load-config.js';
import { blocks, follow, PAGES, textOf } from './support/docs.js';

const CONFIGS = readdirSync('config')
  .filter((name) => name.endsWith('.yaml'))
  .map((name) => `config/${name}`);
const proseOf = (page) => textOf(page).replace(/```[^]*?```/g, '');
const familyOf = (command) => [command, ...command.commands.flatMap(familyOf)];

/** The real grammar, with commands that do nothing. */
async function grammar() {
  const fail = (message) => {
    throw new Error(message);
  };
  const program = await programFor('help', { log: { error: fail } });
  for (const command of familyOf(program)) if (command.commands.length === 0) command.action(() => undefined);
  return program;
}

test('every command line in the manual and in the sample configs is one that surfloop takes', async () => {
  const lines = [...blocks('sh').map(({ code }) => code), ...CONFIGS.map(textOf)].flatMap((code) =>
    [...code.matchAll(/^(?:#\s+)?surfloop (.*?)(?: {2}.*| [&#].*)?$/gm)].map(([, line]) => line),
  );
  expect(lines.length).toBeGreaterThan(40);
  for (const line of lines)
    await expect((await grammar()).parseAsync(line.split(' '), { from: 'user' }), line).resolves.toBeDefined();
});

test('every flag that the prose names exists, on the command that it is shown with', async () => {
  const commands = familyOf(await grammar());
  const flagsOf = (some) => ['--help', ...some.flatMap(({ options }) => options.map(({ long }) => long))];
  const unknown = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/`((?:surfloop )?([a-z-]*)[^`]*)`/g)].flatMap(([, span, name]) => {
      const command = commands.find((one) => one.name() === name);
      if (!command && !name.startsWith('--')) return span.startsWith('surfloop ') ? [`${page}: ${span}`] : [];
      // The server that comes with LinuxCNC has flags of its own.
      const known = [...flagsOf(command ? familyOf(command) : commands), '--connectpw', '--enablepw', '--write'];
      return (span.match(/--[a-z][\w-]*/g) ?? [])
        .filter((flag) => !known.includes(flag))
        .map((flag) => `${page}: ${flag} in ${span}`);
    }),
  );
  expect(unknown).toEqual([]);
});

test('every link, source path and benchmark that the manual names exists', () => {
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) => {
    const links = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(target) || (anchor !== '' && !anchorsOf(target).includes(anchor));
    });
    const paths = [...textOf(page).matchAll(/`((?:src|drivers|sim|test|config)\/[^`]*)`/g)].filter(
      ([, path]) => !existsSync(path),
    );
    const benchmarks = [...textOf(page).matchAll(/(?:bench -- |<!-- bench:)([a-z][\w-]*)/g)].filter(
      ([, name]) => !existsSync(`test/bench/${name}.ts`),
    );
    return [...links, ...paths, ...benchmarks].map(([text]) => `${page}: ${text}`);
  });
  const fromConfigs = CONFIGS.flatMap((path) => textOf(path).match(/docs\/[\w-]+\.md/g) ?? []);
  expect([...broken, ...fromConfigs.filter((page) => !existsSync(page))]).toEqual([]);
});

test('the README or the list of benchmarks leads to every page', () => {
  const lists = textOf('README.md') + textOf('docs/benchmarks.md').replaceAll('](', '](docs/');
  expect(PAGES.slice(1).filter((page) => !lists.includes(`(${page})`))).toEqual([]);
});

test.each(blocks('yaml'))('the config under $heading is valid', ({ code }) => {
  expect(parseConfig(parse(code)).region.x).toHaveLength(2);
});

test.each(CONFIGS)('%s is valid', (path) => {
  expect(loadConfig(path).units).toBe('mm');
});

test('the config page names every key', () => {
  const keys = new Set();
  JSON.parse(
    configSchema(),
    (key, value) => (key === 'properties' && Object.keys(value).forEach((name) => keys.add(name)), value),
  );
  const page = textOf('docs/config.md');
  expect([...keys].filter((key) => key !== '$schema' && !new RegExp(`\\b${key}\\b`).test(page))).toEqual([]);
});

test.skipIf(process.platform === 'win32')(
  "the README's walk from a bare board to a levelled program works",
  async () => {
    const { code } = blocks('sh').find(({ heading }) => heading === 'Level a program');
    const { exitCode, stdout, stderr } = await follow('sh', code);
    expect([exitCode, stderr.match(/.*"(error|warn)".*/g)]).toEqual([0, null]);
    expect(stdout).toMatch(/The tolerance is met[^]*Wrote levelled\.ngc/);
  },
);
