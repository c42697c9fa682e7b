// Builds dist/worker.zip: the handlers with all that they import, and the kernel beside them.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { zipSync } from 'fflate';

/** A fixed time makes the same code give the same zip, so that an unchanged service is not deployed again. */
const MODIFIED = new Date(2020, 0, 1);
const READABLE_BY_ALL = { os: 3, attrs: 0o100644 * 2 ** 16 };

const { outputFiles } = await build({
  entryPoints: ['functions/worker.ts', 'functions/sweeper.ts'],
  outdir: 'dist',
  outExtension: { '.js': '.mjs' },
  chunkNames: 'chunk-[hash]',
  write: false,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  // The SDK's ES modules shed what is not used. Names stay, for the sake of logs.
  mainFields: ['module', 'main'],
  minifySyntax: true,
  minifyWhitespace: true,
  banner: { js: "import{createRequire as requireFrom}from'node:module';const require=requireFrom(import.meta.url);" },
  logLevel: 'warning',
});

const files = Object.fromEntries(outputFiles.map(({ path, contents }) => [basename(path), contents]));
for (const name of ['kernel.wasm', 'bowser.cjs']) files[name] = readFileSync(`dist/${name}`);
writeFileSync('dist/worker.zip', zipSync(files, { mtime: MODIFIED, ...READABLE_BY_ALL }));

// Serverless runs this in the service's folder, where none of our packages are installed.
await build({
  entryPoints: ['src/aws/deploy-region.ts'],
  outfile: 'dist/deploy-region.cjs',
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  minify: true,
  logLevel: 'warning',
});
