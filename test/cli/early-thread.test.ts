import { truncateSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needsThreads } from '../../src/launch/needs-threads.js';
import { folderWith } from '../support/files.js';

test('a thread is started early only for a local job over a large file or a folder', () => {
  const folder = folderWith({ 'small.csv': 'a\n1\n', 'large.csv': '', 'large.csv.gz': '' });
  const [small, large, compressed] = ['small.csv', 'large.csv', 'large.csv.gz'].map((name) => join(folder, name));
  for (const path of [large, compressed]) truncateSync(path, 64 * 2 ** 20);

  const wanting = [
    ['run', large, '--by', 'a'],
    ['run', '--by', 'a', folder],
    ['sql', `select count(*) from '${large}' where a = 'b'`],
    ['sql', 'select count(*) from t', '--table', `t=${large}`],
  ];
  expect(wanting.map(needsThreads)).toEqual(wanting.map(() => availableParallelism() > 1));
  const others = [
    [],
    ['peek', large],
    ['run', small],
    ['run', compressed],
    ['run', large, '--on=lambda'],
    ['run', large, '--concurrency', '1'],
    ['run', 'x'.repeat(5000), '\0'],
    ['sql', `select '${small}'`],
  ];
  expect(others.filter(needsThreads)).toEqual([]);
});
