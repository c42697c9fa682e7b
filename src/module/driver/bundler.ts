// Bundles a job's file with its imports. The code is a module with no import or export left in it, so a worker can
// run it as the body of an async function: afresh for each task, with top-level await, and without a module cache.
import { readFileSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type BuildFailure, type Loader, type Message, type Metafile, type Plugin } from 'esbuild';
import { assetPath } from '../../assets.js';
import { FanfoldError } from '../../errors.js';
import { HOST, type Bundle } from '../bundle.js';

const META = '__fanfoldMeta';
const FILENAME = '__fanfoldFilename';
const DIRNAME = '__fanfoldDirname';
const SHOWN_ERRORS = 5;
const LOADERS: Record<string, Loader> = { '.ts': 'ts', '.mts': 'ts', '.cts': 'ts', '.tsx': 'tsx', '.jsx': 'jsx' };

const TEST_RUNNERS = ['vitest', '@jest/globals'];

/** The user's own files that a bundle was made from, without those of packages. */
export interface BundleInputs {
  /** Loaded with the job's file, and that file itself. */
  eager: string[];
  /** Reached only through `import()`. */
  lazy: string[];
}

export function testFileRefusal(file: string): FanfoldError {
  return new FanfoldError('usage', `the job is defined in the test file ${file}, which every task would have to run`, {
    hint: 'Move defineJob to a file of its own that uses no test runner, and import the job in the test.',
  });
}

export async function bundleJob(path: string, ordinal?: number): Promise<{ bundle: Bundle; inputs: BundleInputs }> {
  const file = realPathOf(path);
  if (file === undefined) {
    throw new FanfoldError('input', `the job file ${path} does not exist`, {
      hint: "Name a TypeScript or JavaScript file. In code, give defineJob its own file's import.meta.url.",
    });
  }
  try {
    const { outputFiles, metafile } = await build({
      stdin: {
        contents: `import * as job from ${JSON.stringify(file)}; ${HOST}.exports = job;`,
        sourcefile: 'fanfold-entry',
        resolveDir: dirname(file),
      },
      absWorkingDir: dirname(file),
      outfile: 'bundle.js',
      write: false,
      metafile: true,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: 'node20.19',
      // Otherwise a class is renamed if it mentions itself or has a namesake, and a task would see another name.
      keepNames: true,
      sourcemap: 'external',
      sourcesContent: false,
      define: { 'import.meta': META, __filename: FILENAME, __dirname: DIRNAME },
      logLevel: 'silent',
      plugins: [hostModules(file)],
    });
    const textOf = (extension: string): string => outputFiles.find(({ path }) => path.endsWith(extension))!.text;
    const code = textOf('.js');
    // Arguments may hold secrets, so they are stored and shipped only for code that can read them.
    const args = /\b(argv|parseArgs)\b/.test(code) ? process.argv.slice(2) : undefined;
    const bundle = { file, ordinal, args, code, sourceMap: JSON.stringify(JSON.parse(textOf('.map'))) };
    return { bundle, inputs: inputsOf(metafile, file) };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (errors === undefined) throw error;
    if (errors.some(({ text }) => TEST_RUNNERS.includes(text))) throw testFileRefusal(file);
    const lines = errors.slice(0, SHOWN_ERRORS).map((message) => describe(message, dirname(file)));
    throw new FanfoldError('user-code', `cannot bundle ${path}:\n${lines.join('\n')}`, {
      hint: 'Every import must be installed, and be JavaScript, TypeScript or JSON: native addons cannot be shipped.',
    });
  }
}

function inputsOf({ inputs }: Metafile, file: string): BundleInputs {
  const eager = new Set([basename(file)]);
  for (const name of eager) {
    for (const { path, kind } of inputs[name]?.imports ?? []) if (kind !== 'dynamic-import') eager.add(path);
  }
  const own = Object.keys(inputs).filter((name) => !/^fanfold-(entry$|host:|meta:)|\bnode_modules\//.test(name));
  const pathsOf = (isEager: boolean): string[] =>
    own.filter((name) => eager.has(name) === isEager).map((name) => resolve(dirname(file), name));
  return { eager: pathsOf(true), lazy: pathsOf(false) };
}

/** Leaves Node's modules and this package to the worker, and tells each file where it is. */
function hostModules(jobFile: string): Plugin {
  const ownEntries = ['index.js', 'index.cjs', '../src/index.ts'].map((name) => realPathOf(assetPath(name)));
  const hostModule = (name: string): string => `module.exports = ${HOST}.load(${JSON.stringify(name)});`;
  return {
    name: 'fanfold',
    setup(bundler) {
      bundler.onResolve({ filter: /^[^./]/ }, ({ path, importer }) => {
        if (path === 'fanfold' || isBuiltin(path)) return { path, namespace: 'fanfold-host' };
        if (TEST_RUNNERS.includes(path) && importer === jobFile) return { errors: [{ text: path }] };
        if (path === META) return { path: importer, namespace: 'fanfold-meta' };
        return path.startsWith('file:') ? { path: fileURLToPath(path) } : undefined;
      });
      bundler.onLoad({ filter: /.*/, namespace: 'fanfold-host' }, ({ path }) => ({ contents: hostModule(path) }));
      bundler.onLoad({ filter: /.*/, namespace: 'fanfold-meta' }, ({ path }) => ({
        contents: `export default ${HOST}.metaOf(${JSON.stringify(path)});`,
      }));
      bundler.onLoad({ filter: /\.([cm]?[jt]s|[jt]sx)$/, namespace: 'file' }, ({ path }) => {
        if (ownEntries.includes(path)) return { contents: hostModule('fanfold') };
        const text = readFileSync(path, 'utf8');
        const contents = withMeta(withPaths(text, path), path);
        return contents === text ? undefined : { contents, loader: LOADERS[extname(path)] ?? 'js' };
      });
    },
  };
}

/** Imports are hoisted, so one at the end leaves every line and column where it was. */
function withMeta(text: string, path: string): string {
  // In CommonJS the words can only be in a comment or a string, and an import would turn the file into a module.
  const mayUseMeta = text.includes('import.meta') && extname(path) !== '.cjs';
  return mayUseMeta ? `${text}\n;import ${META} from '${META}';${META};` : text;
}

/** Declared at the start of the first line, or of the one after a `#!` line, so that no line moves. */
function withPaths(text: string, path: string): string {
  if (!/__filename|__dirname/.test(text)) return text;
  const declaration = `var ${FILENAME} = ${JSON.stringify(path)}, ${DIRNAME} = ${JSON.stringify(dirname(path))};`;
  return text.replace(/^\ufeff?(#!.*\r?\n)?/, (start) => start + declaration);
}

function realPathOf(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

function describe({ text, location }: Message, folder: string): string {
  const isUsers = location !== null && !location.file.startsWith('fanfold-');
  return isUsers ? `  ${resolve(folder, location.file)}:${location.line}:${location.column + 1}: ${text}` : `  ${text}`;
}
