import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { configSchema } from '../../src/config/config.js';
import { surfloop } from '../support/command.js';
import { scratch } from '../support/scratch.js';
import { breaksBetween } from './type-breaks.js';
import { typeSurface } from './type-surface.js';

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

// The file is `typeSurface` of release e3b1026's dist/src/index.d.ts: its exports, then a type a line. It never changes.
test('no released type, member or signature is gone or narrowed', () => {
  const lines = readFileSync('test/promises/released-types.jsonl', 'utf8').trim().split('\n');
  const [exports, ...types] = lines.map((line) => JSON.parse(line));
  expect(breaksBetween({ exports, types }, typeSurface('dist/src/index.d.ts'))).toEqual([]);
});

test('the comparison of types finds each kind of break, and lets additions pass', () => {
  const library = `
    interface Options { size?: number; mode?: 'a' | 'b'; seed?: 1; list?: readonly number[]; on?(step: { n: number }): void }
    interface Report { why: 'done' | 'lost'; count: number; values: number[]; next?: Report }
    export declare function go(name: string, options?: Options): Promise<Report>;
    export declare function save(report: Report): void;
    export declare class Shape { constructor(n: number); area(): number; private cache }`;
  const changes = [
    ['size?: number;', '', 'go() argument 2.size is gone'],
    ['size?:', 'size:', 'go() argument 2.size is now required'],
    ['size?:', 'more: 1; size?:', 'go() argument 2.more is new, and required'],
    ["'a' | 'b'", "'a'", 'go() argument 2.mode can no longer be "b"'],
    ['readonly number[]', 'number[]', 'go() argument 2.list can no longer be ReadonlyArray'],
    ['{ n: number }', '{ n?: number }', 'go() argument 2.on() argument 1.n can now be undefined'],
    ['options?:', 'options:', 'go() needs more arguments'],
    [', options?: Options', '', 'go() argument 2 is gone'],
    ['count: number', 'count: number | string', 'go() result[0].count can now be string'],
    ['count:', 'readonly count:', 'go() result[0].count is now read-only'],
    ["'done' | 'lost'", "'done'", 'go() result[0].why can no longer be "lost"'],
    ['values: ', 'values: readonly ', 'go() result[0].values can now be ReadonlyArray'],
    ['area()', 'private area()', 'type Shape.area is gone'],
    ['constructor', 'private constructor', 'Shape new() is gone'],
    ['function save', 'function keep', 'save is gone'],
    ['size?:', 'more?: 1; size?:'],
    ['seed?: 1', 'seed?: number | string'],
    ["'done'", "'done' | 'bored'"],
    ['count:', 'more: number; count:'],
    ['{ n: number }', '{ n: number }, more: string'],
    ['options?: Options', 'options?: Options, more?: 1'],
    ['private cache', 'volume(): number'],
  ];
  // One program holds every version, since the compiler takes a while to start.
  const versions = [library, ...changes.map(([from, to]) => library.replace(from, to))];
  const folder = scratch();
  const names = (text) => [...text.matchAll(/export declare \w+ (\w+)/g)].map(([, name]) => name);
  const index = versions.map((text, k) => {
    folder.write(`${k}.ts`, text);
    return `export { ${names(text).map((name) => `${name} as ${name}_${k}`)} } from './${k}.js';`;
  });
  const { exports, types } = typeSurface(folder.write('index.ts', index.join('\n')), []);
  const version = (k) => {
    const own = Object.entries(exports).filter(([name]) => name.endsWith(`_${k}`));
    return { types, exports: Object.fromEntries(own.map(([name, type]) => [name.split('_')[0], type])) };
  };
  changes.forEach(([, to, expected], k) => {
    const breaks = breaksBetween(version(0), version(k + 1));
    if (expected) expect(breaks).toContain(expected);
    else expect(breaks, to).toEqual([]);
  });
});
