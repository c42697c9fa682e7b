import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { shellCommand } from '../../src/shell.js';
import { folderWith } from '../support/files.js';
import { installedShells } from '../support/shells.js';

const WORDS = [
  ...['plain', '', "Owner's name", "''", '$(echo ran)', '`echo ran`', '$HOME', '(echo ran)', 'a;b|c&d', '*', '{a,b}'],
  ...['~', '=ls', '%self', '#x', '!!', '"', 'a\\', 'a\\\\b', "\\'", '\\d+', 'x > y', 'crème 東京'],
];
const CONTROLS = ['a\tb', "two\n'lines\\\n", '\x1b[2Jabc', 'right\u202eto left'];

function readBack(shell: string, words: string[]) {
  const script = shellCommand('printf', '%s\\0', ...words);
  expect(script).toMatch(/^[^\p{C}]+$/u);
  const printed = execFileSync(shell, ['-c', script], { cwd: folderWith({ file: '' }), encoding: 'utf8' });
  return printed.split('\0').slice(0, -1);
}

test.each(installedShells('sh', 'bash', 'zsh', 'fish'))('%s reads every word back unchanged', (shell) => {
  expect(readBack(shell, WORDS)).toEqual(WORDS);
});

test.each(installedShells('bash', 'zsh'))('%s reads control characters back', (shell) => {
  expect(readBack(shell, CONTROLS)).toEqual(CONTROLS);
});
