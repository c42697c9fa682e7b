// The kernel is the slowest step, so it is compiled in a process of its own, and only when its inputs have changed.
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';

const CACHE = 'node_modules/.cache/fanfold-kernel';
const STEP = 'scripts/build/kernel.ts';
const OUTPUT = /^dist$|\.wasm$|^bowser\.cjs$/;
const PACKAGES = ['assemblyscript', 'binaryen', 'bowser'];

export async function buildKernel(): Promise<void> {
  const cached = join(CACHE, hashOfInputs());
  if (existsSync(cached)) return cpSync(cached, 'dist', { recursive: true });
  const [code] = await once(fork(STEP), 'exit');
  if (code !== 0) throw new Error('the kernel did not compile');
  rmSync(CACHE, { recursive: true, force: true });
  cpSync('dist', `${cached}.tmp`, { recursive: true, filter: (path) => OUTPUT.test(basename(path)) });
  renameSync(`${cached}.tmp`, cached);
}

function hashOfInputs(): string {
  const sources = readdirSync('wasm', { recursive: true, encoding: 'utf8' }).map((path) => join('wasm', path));
  const manifests = PACKAGES.map((name) => `node_modules/${name}/package.json`).filter((path) => existsSync(path));
  const hash = createHash('sha256').update(process.env.FANFOLD_KERNEL_NAMES ?? '');
  for (const path of [STEP, ...manifests, ...sources.sort()]) {
    if (statSync(path).isFile()) hash.update(`\0${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}
