// Builds `dist`. Name steps to run only those, as in `npm run build -- kernel node`.
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { buildKernel } from './build/kernel-cache.js';

const STEPS = ['kernel', 'node', 'ui', 'types', 'lambda'];

// `npx fanfold` in a clone runs `prepare` every time.
const { npm_command: command, npm_lifecycle_event: script } = process.env;
if (command === 'exec' && script === 'prepare' && existsSync('dist/cli.cjs')) process.exit();

const named = process.argv.slice(2);
if (named.length === 0) rmSync('dist', { recursive: true, force: true });
mkdirSync('dist', { recursive: true });

// The steps run at once, except that the Lambda package holds the kernel.
const chosen = named.length > 0 ? named : STEPS;
const kernel = chosen.includes('kernel') ? buildKernel() : undefined;
const others = chosen
  .filter((step) => step !== 'kernel')
  .map(async (step) => {
    if (step === 'lambda') await kernel;
    await import(`./build/${step}.js`);
  });
await Promise.all([kernel, ...others]);
