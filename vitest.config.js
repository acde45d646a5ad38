import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Reading a serial port inside a worker thread aborts Node, so tests run in processes.
  test: { include: ['test/**/*.test.ts'], pool: 'forks', maxWorkers: '100%', testTimeout: 120_000 },
});
