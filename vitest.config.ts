import { defineConfig } from 'vitest/config';

export default defineConfig({
  // By default one core is left idle, which on a small machine is half of them.
  test: { include: ['test/**/*.test.ts'], maxWorkers: '100%', testTimeout: 60_000, hookTimeout: 60_000 },
});
