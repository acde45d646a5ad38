import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

test('every file that a benchmark imports is there', () => {
  const imported = readdirSync('test/bench')
    .filter((name) => /\.[jt]s$/.test(name))
    .flatMap((name) => [...readFileSync(`test/bench/${name}`, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)])
    .map(([, path]) => join('test/bench', path));
  expect(imported.length).toBeGreaterThan(100);
  expect(imported.filter((path) => !existsSync(path) && !existsSync(path.replace(/js$/, 'ts')))).toEqual([]);
});
