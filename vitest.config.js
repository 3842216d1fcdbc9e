import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['**/test/**/*.test.ts'],
    // A guard against hangs only: the TypeScript backend on a busy machine must fit too.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
