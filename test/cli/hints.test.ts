// Hints are made from a file's own text: they name the right thing, and their commands can be pasted.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shellCommand } from '../../src/shell.js';
import { CLI } from '../support/cli.js';
import { installedShells } from '../support/shells.js';
import { lines, workspace } from './support.js';

test.each(["Owner's name", '$(touch ran)', 'a`touch ran`\\'])('the hint for a total under %j runs', async (name) => {
  const { run, cwd, env } = workspace({ 'a.csv': lines(`${name},v`, 'ann,1', 'bob,2', 'cy,4', 'Total,7') });
  const flags = /give (--.*)$/m.exec((await run('run a.csv --sum v')).stderr)![1];
  const line = `${shellCommand(process.execPath, CLI)} run a.csv --sum v --output csv ${flags}`;
  for (const shell of installedShells('sh', 'zsh', 'fish')) {
    const { stdout } = spawnSync(shell, ['-c', line], { cwd, env: { ...process.env, ...env }, encoding: 'utf8' });
    expect(stdout, shell).toBe('count,sum(v)\n3,7\n');
  }
  expect(readdirSync(cwd)).not.toContain('ran');
});

test.each([
  ['a.csv', 'item,price\ntea,1\n', '--by item --sum prise', /"prise"[^]*Did you mean "price"/],
  ['a.txt', 'item price\ntea 1\nbun 2\n', '--by item --sum prise', /"prise"[^]*Did you mean "price"/],
  ['a.txt', 'item price\ntea 1\nbun 2\n', '--by item --sum cost', /"cost".*item, price/],
  ['a.txt', 'item price\ntea 1\nbun 2\n', '--sum prise', /"prise"[^]*Did you mean "price"/],
  ['a.txt', 'name\nann\nbob\n', '--by nmae', /"nmae"/],
  ['a.jsonl', '{"user":{"id":1},"ms":2}\n', '--sum ms --by usr.id', /"usr.id"[^]*Did you mean "user.id"/],
  ['a.jsonl', '{"user":{"id":1},"ms":2}\n', '--by id', /Did you mean "user.id"/],
  ['a.csv', 'time,v\n2026-01-01,1\n', '--by huor(time)', /no function huor. Did you mean "hour"/],
  ['a.csv', 'time,v\n2026-01-01,1\n', '--by hour(tiem)', /"tiem"[^]*Did you mean "time"/],
])('%s holding %j with %s blames the right name', async (name, content, flags, message) => {
  const { code, stderr } = await workspace({ [name]: content }).run(`run ${name} ${flags}`);
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
});
