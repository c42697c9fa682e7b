import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;
const LONG_FILES = 'test/**/*.long.test.ts';
/** These need a browser or LocalStack, and have commands of their own. */
const OTHER_SUITES = ['test/aws/**', 'test/browser/**'];

const pathOf = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** The files that have a small and a full size: see test/support/scale.ts. */
const scaledFiles = readdirSync(pathOf('test'), { recursive: true, encoding: 'utf8' })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter((name) => name.endsWith('.test.ts') && readFileSync(pathOf(name), 'utf8').includes('support/scale.js'));

export default defineConfig({
  resolve: { alias: { fanfold: pathOf('src/index.ts') } },
  test: {
    setupFiles: ['test/support/environment.ts'],
    testTimeout: 2 * MINUTE,
    hookTimeout: 2 * MINUTE,
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: [LONG_FILES, ...OTHER_SUITES] } },
      {
        extends: true,
        test: {
          name: 'long',
          include: [LONG_FILES, ...scaledFiles],
          exclude: OTHER_SUITES,
          env: { FANFOLD_LONG_TESTS: '1' },
          testTimeout: 5 * MINUTE,
        },
      },
      { extends: true, test: { name: 'browser', include: ['test/browser/**/*.test.ts'], fileParallelism: false } },
      {
        extends: true,
        test: {
          name: 'aws',
          include: ['test/aws/**/*.test.ts'],
          globalSetup: ['test/aws/deployment.ts'],
          fileParallelism: false,
          testTimeout: 10 * MINUTE,
        },
      },
    ],
  },
});
