import { availableParallelism } from 'node:os';
import { dirname, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const ROOT = import.meta.dirname;

/** Tests name the source, and get what was built from it. Node runs that as it ships, with no call through Vite's loader. */
const built = {
  name: 'built',
  enforce: 'pre',
  resolveId(name, importer) {
    const path = importer && name.startsWith('.') ? relative(ROOT, resolve(dirname(importer), name)) : '';
    return /^(src|drivers|sim)[\\/]/.test(path) ? resolve(ROOT, 'dist', path) : undefined;
  },
};

export default defineConfig({
  plugins: [built],
  test: {
    include: ['test/**/*.test.ts'],
    // Reading a serial port inside a worker thread aborts Node, so tests run in processes. Each loads the code once.
    pool: 'forks',
    isolate: false,
    // Tests often wait for a device or a browser, and the extra process fills that time.
    maxWorkers: availableParallelism() + 1,
    // A larger young heap saves about an eighth of a simulated run's time.
    execArgv: ['--min-semi-space-size=32', '--max-semi-space-size=64'],
    testTimeout: 300_000,
    server: { deps: { external: [/\/dist\//] } },
  },
});
