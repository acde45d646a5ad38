import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Reading a serial port inside a worker thread aborts Node, so tests run in processes. Each loads the source once.
    pool: 'forks',
    isolate: false,
    maxWorkers: '100%',
    // A larger young heap saves about an eighth of a simulated run's time.
    execArgv: ['--min-semi-space-size=32', '--max-semi-space-size=64'],
    testTimeout: 300_000,
    // The built command is loaded by Node, as it is shipped.
    server: { deps: { external: [/\/dist\/src\//] } },
  },
});
