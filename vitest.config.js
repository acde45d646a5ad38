import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Reading a serial port inside a worker thread aborts Node, so tests run in processes. Each loads the source once.
  test: { include: ['test/**/*.test.ts'], pool: 'forks', isolate: false, maxWorkers: '100%', testTimeout: 300_000 },
});
