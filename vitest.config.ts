import { defineConfig } from 'vitest/config';
import { useCompiled } from './test/support/compile.ts';

// The time-outs only catch a hang: no test measures speed.
const patience = { testTimeout: 120_000, hookTimeout: 60_000, expect: { poll: { timeout: 30_000 } } };

const onCompiled = {
  globalSetup: 'test/support/compile.ts',
  setupFiles: 'test/support/setup.ts',
  maxWorkers: '100%',
  ...patience,
} as const;

/** Node loads the compiled files, once for all the test files that a worker runs. */
const loadedOnce = { ...onCompiled, isolate: false, server: { deps: { external: [/\/\.compiled\//] } } };

export default defineConfig({
  test: {
    forceRerunTriggers: ['**/src/**'],
    projects: [
      {
        plugins: [useCompiled()],
        test: {
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**', '**/*.isolated.test.ts', 'test/tracking/monte-carlo.test.ts'],
          sequence: { groupOrder: 1 },
          ...loadedOnce,
        },
      },
      // These mock or reload a module, which only Vitest's loader can do.
      {
        plugins: [useCompiled()],
        test: {
          name: 'isolated',
          include: ['test/**/*.isolated.test.ts'],
          sequence: { groupOrder: 2 },
          ...onCompiled,
        },
      },
      // The fuzz tests at their full length, and the tracker's Monte Carlo.
      {
        plugins: [useCompiled()],
        test: {
          name: 'slow',
          include: [
            'test/pipeline/extremes.test.ts',
            'test/server/mutations.test.ts',
            'test/tracking/{monte-carlo,state}.test.ts',
          ],
          env: { FULL_FUZZ: '1' },
          sequence: { groupOrder: 3 },
          ...loadedOnce,
        },
      },
      // These need more than Node: the built package, and the programs that .ci/run installs.
      {
        test: {
          name: 'system',
          include: ['test/system/**/*.test.ts'],
          fileParallelism: false,
          globalSetup: 'test/system/build.ts',
          ...patience,
        },
      },
    ],
  },
});
