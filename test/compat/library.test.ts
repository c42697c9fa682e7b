// Programs written against a release still run, and still compile, against the built package.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { folderWith } from '../support/files.js';

function runInProject(...args: string[]) {
  const cwd = folderWith();
  cpSync(new URL('programs', import.meta.url), cwd, { recursive: true });
  mkdirSync(`${cwd}/node_modules`);
  symlinkSync(ROOT, `${cwd}/node_modules/fanfold`, 'junction');
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

test('a program that uses every export runs', () => {
  expect(runInProject('every-export.mjs')).toEqual({ status: 0, output: '' });
});

test('a program that uses every exported type compiles', () => {
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022'.split(' ');
  const result = runInProject(`${ROOT}node_modules/typescript/bin/tsc`, ...flags, 'every-type.mts');
  expect(result).toEqual({ status: 0, output: '' });
});
