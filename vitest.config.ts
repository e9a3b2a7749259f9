import { defineConfig } from 'vitest/config';
import { TOOLS } from './test/support/tools.js';

// The public traces are not part of the project, so their tests run only when told where they are.
const folders = process.env.TRACES
  ? 'traces'
  : process.env.SOAK
    ? 'soak'
    : '{tables,planner,controller,sim,end-to-end}';

export default defineConfig({
  test: {
    include: [`test/${folders}/*.test.ts`],
    globalSetup: 'test/support/setup-run.ts',
    setupFiles: 'test/support/setup-file.ts',
    tags: Object.keys(TOOLS).map((name) => ({ name })),
    testTimeout: 90_000,
    hookTimeout: 60_000,
    maxConcurrency: 4,
    // No test leaves state in a module, and loading them all afresh for each file took a tenth of the run.
    isolate: false,
    // Each soak keeps the machine busy by itself.
    maxWorkers: process.env.SOAK ? 1 : '100%',
  },
});
