// Bundles what runs in Node on the user's machine. Heavy packages stay outside, to be loaded only when needed.
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';

/** Every run needs these, and finding and loading a package takes longer than a small job does. */
const BUNDLED = ['commander', 'valibot', 'get-east-asian-width', 'proxy-from-env'];
/** The same goes for every run over Parquet. */
const BUNDLED_FOLDER = 'hyparquet/src/';

/** Jest's `require` cannot load a package that has only ES modules. */
function isModuleOnly(name: string): boolean {
  const path = `node_modules/${/^(@[^/]+\/)?[^/]+/.exec(name)![0]}/package.json`;
  const { type, exports } = existsSync(path) ? (JSON.parse(readFileSync(path, 'utf8')) as Record<string, unknown>) : {};
  return type === 'module' && !JSON.stringify(exports ?? '').includes('"require"');
}

const otherPackagesOutside: Plugin = {
  name: 'other-packages-outside',
  setup(bundler) {
    const isCommonJs = bundler.initialOptions.outfile === 'dist/index.cjs';
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind, importer }) => {
      // Commander loads this for a feature that is not used here, and it brings the network modules with it.
      if (path === 'node:child_process' && importer.includes('commander')) return { path, namespace: 'unused' };
      const isBundled = BUNDLED.includes(path) || path.startsWith(BUNDLED_FOLDER);
      return kind === 'entry-point' || isBundled || (isCommonJs && isModuleOnly(path)) ? undefined : { external: true };
    });
    bundler.onResolve({ filter: /\/aws-sdk\.js$/ }, () => ({ path: './aws-sdk.cjs', external: true }));
    bundler.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};

const common: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  plugins: [otherPackagesOutside],
  logLevel: 'warning',
};

/** CommonJS, which Node starts sooner than ES modules. A dynamic import in it runs its module at first use. */
const script: BuildOptions = {
  ...common,
  format: 'cjs',
  define: { 'import.meta.url': '""', BUILT_FOLDER: '__dirname' },
  supported: { 'dynamic-import': false },
};

/** Builds src/launch/NAME.ts as NAME.cjs, and the module that it imports dynamically as NAME-main.cjs. */
async function buildEntryPoint(name: string): Promise<void> {
  const main = `${name}-main.cjs`;
  const separateMain: Plugin = {
    name: 'separate-main',
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, async ({ path, kind, resolveDir }) => {
        if (kind !== 'dynamic-import') return undefined;
        // One file loads sooner than many chunks. Names stay, for the sake of stack traces. ASCII loads soonest, and the
        // bundler escapes all but regular expressions, so write other characters in those as \u escapes.
        const minify = { minifyWhitespace: true, minifySyntax: true };
        await build({ ...script, ...minify, entryPoints: [resolve(resolveDir, path)], outfile: `dist/${main}` });
        return { path: `./${main}`, external: true };
      });
    },
  };
  const entryPoints = [`src/launch/${name}.ts`];
  await build({ ...script, entryPoints, outfile: `dist/${name}.cjs`, plugins: [separateMain] });
}

/** From the locked packages. As dependencies, a fresh install would take later releases, which need Node 22. */
async function buildAwsSdk(): Promise<void> {
  await build({
    ...script,
    plugins: [],
    entryPoints: ['src/storage/aws-sdk.ts'],
    outfile: 'dist/aws-sdk.cjs',
    // Its ES modules shed what is not used.
    mainFields: ['module', 'main'],
    minifySyntax: true,
    minifyWhitespace: true,
  });
  copyFileSync('node_modules/@aws-sdk/client-s3/LICENSE', 'dist/aws-sdk.LICENSE');
}

await Promise.all([
  buildAwsSdk(),
  build({ ...common, entryPoints: ['src/index.ts'], outdir: 'dist', format: 'esm', splitting: true }),
  build({ ...script, entryPoints: ['src/index.ts'], outfile: 'dist/index.cjs' }),
  buildEntryPoint('cli'),
  buildEntryPoint('thread'),
  buildEntryPoint('gzip-thread'),
]);
