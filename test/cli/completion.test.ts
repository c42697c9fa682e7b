// Completion in the real shells. Bash and zsh complete only on a terminal, which zsh's zpty module lends them.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { shellCommand } from '../../src/shell.js';
import { CLI } from '../support/cli.js';
import { scaled } from '../support/scale.js';
import { installedShells } from '../support/shells.js';
import { workspace } from './support.js';

const SHELLS = installedShells('bash', 'zsh', 'fish');
const FILES = { 'my sales.csv': "product,Owner's name,$(touch ran),cs:host\ntea,ann,1,2\n" };
const RUN = "fanfold run 'my sales.csv'";

/** What is typed before Tab, and the last word that the shell then has. */
const ALL_CASES = [
  [`${RUN} --by Ow`, "Owner's name"],
  ['fanfold run my', 'my sales.csv'],
  ['fanfold run --output=cs', '--output=csv'],
  ['fanfold resu', 'resume'],
  ['fanfold watch --inter', '--interval'],
  ['fanfold run --on lam', 'lambda'],
  [`${RUN} --sum \\$`, '$(touch ran)'],
  [`${RUN} --by 'pro`, 'product'],
  [`${RUN} --by cs:h`, 'cs:host'],
  [`${RUN} --sum product --sort su`, 'sum(product)'],
  ['fanfold show la', 'last'],
];
const CASES = ALL_CASES.slice(0, scaled(3, Infinity));

function installed() {
  const { cwd, env } = workspace(FILES);
  // It completes as the real command does, and otherwise only notes its last argument.
  const stub = `#!/bin/sh
    if [ "$1" = completion ]; then exec ${shellCommand(process.execPath, CLI)} "$@"; fi
    for word; do :; done; printf '%s\\n' "$word" >>.last-words\n`;
  writeFileSync(`${cwd}/fanfold`, stub);
  chmodSync(`${cwd}/fanfold`, 0o755);
  const variables = { ...process.env, ...env, HOME: cwd, PATH: `${cwd}:${process.env.PATH}`, TERM: 'xterm' };
  const run = (shell: string, ...args: string[]) =>
    execFileSync(shell, args, { cwd, env: variables, encoding: 'utf8', timeout: 60_000 });
  return { cwd, run };
}

describe.runIf(SHELLS.includes('zsh'))('on a terminal', () => {
  const SETUP = { bash: ['bash --norc -i', ''], zsh: ['zsh -fi', 'autoload compinit; compinit -uD; '] };

  test.each(SHELLS.filter((shell) => shell in SETUP))('%s completes, and runs nothing from a header', (shell) => {
    const { cwd, run } = installed();
    const [start, setup] = SETUP[shell];
    // Each line waits for the prompt, since a terminal that is between two modes may drop what is typed ahead.
    const driver = `zmodload zsh/zpty; zpty shell "PS1=ready: $1"; shift
      for line; do zpty -r shell output '*ready:*'; zpty -wn shell "$line"$'\\r'; done
      zpty -r shell output '*ready:*'; zpty -d shell; cat .last-words`;
    const typed = [`${setup}eval "$(fanfold completion ${shell})"`, ...CASES.map(([line]) => `${line}\t`)];
    expect(run('zsh', '-fc', driver, 'driver', start, ...typed).split('\n')).toEqual([
      ...CASES.map(([, word]) => word),
      '',
    ]);
    expect(existsSync(`${cwd}/ran`)).toBe(false);
  });
});

test.runIf(SHELLS.includes('fish'))('fish completes, and runs nothing from a header', () => {
  const { cwd, run } = installed();
  const script = 'fanfold completion fish | source; for line in $argv; complete -C $line; end';
  const offered = run('fish', '--no-config', '-c', script, ...CASES.map(([line]) => line));
  expect(offered.replace(/\t.*/g, '').split('\n')).toEqual([...CASES.map(([, word]) => word), '']);
  expect(existsSync(`${cwd}/ran`)).toBe(false);
});
