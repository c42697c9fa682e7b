// Runs the examples of docs/functions.md.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { aggregateNames, functionNames } from '../../src/query/functions/catalogue.js';
import { database } from '../sql/support.js';

const PAGE = readFileSync(new URL('../../docs/functions.md', import.meta.url), 'utf8');
const TABLE = /```csv\n(.*?)```/s.exec(PAGE)![1]!;

const sections = PAGE.split(/^## /m)
  .map((section) => ({
    title: section.split('\n')[0]!,
    examples: [...section.matchAll(/^\| `([^`]+[ ([][^`]*)` +\| `([^`]+)` +\|/gm)].map(
      ([, example, result]) => [example!, result!] as const,
    ),
  }))
  .filter(({ title, examples }) => examples.length > 0 && !title.startsWith('Differences'));

test.each(sections)('$title', async ({ title, examples }) => {
  const columns = examples.map(([example], index) => `${example} as c${index}`);
  const { rows } = await database({ 't.csv': TABLE }).run(
    `select ${columns.join()} ${title === 'Aggregates' ? 'from t' : ''}`,
  );
  expect(examples.map(([example], index) => [example, String(rows[0]![index])])).toEqual(examples);
});

test('the page has every function, and no example is passed over', () => {
  const names = [...functionNames(), ...aggregateNames()];
  expect(names.filter((name) => !new RegExp(`[\`( ]${name}[\`([ ]`).test(PAGE))).toEqual([]);
  expect(sections.flatMap(({ examples }) => examples)).toHaveLength(
    PAGE.split('## Differences')[0]!.match(/^\| `/gm)!.length,
  );
});
