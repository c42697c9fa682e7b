// Compiles the kernel. It calls no allocator or collector of AssemblyScript's, so it gets the empty runtime.
import { readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

/** Decorators on functions are not TypeScript, so the sources keep them in comments for the linter's sake. */
async function readSource(name: string, folder: string): Promise<string | null> {
  const source = await readFile(resolve(folder, name), 'utf8').catch(() => null);
  return source?.replaceAll(/^\/\/ @inline$/gm, '@inline') ?? null;
}

/**
 * Hot loops are functions of their own so that V8 gives them all the registers and optimises them first. The optimiser
 * would undo that by moving each into its only caller, so a function with a loop is inlined only where it is marked.
 */
const keepLoopsApart = {
  afterCompile(module: binaryen.Module): void {
    for (let index = 0; index < module.getNumFunctions(); index++) {
      const { name, body } = binaryen.getFunctionInfo(module.getFunctionByIndex(index));
      if (!body || !binaryen.emitText(body).includes('(loop')) continue;
      binaryen.setPassArgument('no-inline', name);
      module.runPasses(['no-inline']);
    }
  },
};

const options =
  '--runtime stub --enable simd --importMemory --noExportMemory --exportTable --use abort= --noAssert -O3';
const names = process.env.FANFOLD_KERNEL_NAMES ? ['--debug'] : [];
const { error } = await asc.main(['wasm/index.ts', '--outFile', 'dist/kernel.wasm', ...options.split(' '), ...names], {
  readFile: readSource,
  stderr: process.stderr,
  transforms: [keepLoopsApart as never],
});
if (error) throw error;

// The one library that the kernel calls back into.
const bowser = createRequire(import.meta.url);
const licence = await readFile(bowser.resolve('bowser/LICENSE'), 'utf8');
await writeFile('dist/bowser.cjs', `/*\n${licence}*/\n${await readFile(bowser.resolve('bowser'), 'utf8')}`);
