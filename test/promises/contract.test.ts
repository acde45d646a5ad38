import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { configSchema } from '../../src/config/config.js';
import { surfloop } from '../support/command.js';

async function flagsOf(...command) {
  const { stdout } = await surfloop(...command, '--help');
  expect(stdout, command.join(' ')).toContain('\nExample:\n');
  const [options, commands = ''] = stdout.split('\nExample:')[0].split('\nCommands:\n');
  const flags = [...options.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => [...command, flag].join(' '));
  const inner = [...commands.matchAll(/^ {2}(?!help)([\w-]+)/gm)].map(([, name]) => flagsOf(...command, name));
  return [...flags, ...(await Promise.all(inner)).flat()];
}

function keysOf(schema, path) {
  const driver = schema.properties?.driver?.const;
  const here = driver ? `${path}(${driver})` : path;
  return [
    ...(schema.enum ?? []).map((value) => `${path}: ${value}`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      `${here}.${key}`,
      ...keysOf(inner, `${here}.${key}`),
    ]),
    ...[...(schema.oneOf ?? schema.anyOf ?? []), ...[schema.items ?? []].flat()].flatMap((inner) =>
      keysOf(inner, path),
    ),
  ];
}

test('the exports, flags and config keys are those that were promised', async () => {
  const types = [...readFileSync('src/index.ts', 'utf8').matchAll(/\b[A-Z]\w+/g)].map(([name]) => name);
  const lines = [
    ...[...new Set([...Object.keys(library), ...types])].map((name) => `export ${name}`),
    ...(await flagsOf()).map((flag) => `surfloop ${flag}`),
    ...keysOf(JSON.parse(configSchema()), 'config').filter((key) => !key.startsWith('config.scanners(')),
  ];
  await expect(`${lines.sort().join('\n')}\n`).toMatchFileSnapshot('contract.txt');
});
