import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // The public traces are not part of the project, so their tests run only when told where they are.
    include: process.env.TRACES
      ? ['test/traces/*.test.ts']
      : ['test/{tables,planner,controller,sim,end-to-end}/*.test.ts'],
    globalSetup: 'test/support/tools.ts',
    testTimeout: 90_000,
    hookTimeout: 60_000,
    maxConcurrency: 4,
    maxWorkers: '100%',
  },
});
