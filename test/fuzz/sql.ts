// SQL: a generated query must come to a plan, and a damaged one to a plan or to an error that points into it.
import assert from 'node:assert/strict';
import { FanfoldError } from '../../src/errors.js';
import { pointedError } from '../../src/query/parse/sql/errors.js';
import { compile, parseQuery } from '../../src/query/sql/job.js';
import { unseenTable } from '../../src/query/sql/tables.js';
import { QueryGenerator } from '../sql/random-queries.js';
import { SCHEMAS } from '../sql/random-tables.js';
import { mutated } from './mutations.js';
import type { Target } from './targets.js';

const SYNTAX = [...'()\'"`,.*[]-;', '--', '/*', '::', '->', '1e999'];
const PHRASES =
  `select|from|not|null|over ()|distinct|as|in|x -> x|interval '1' day|count(*)|(select 1)|group by all|order by 1|
  union all|left join|unnest(k)|using (k)|t.*|case|end|values (1)|limit 0|rollup (g)|exists|cast(|lag(g)|having|qualify|t|u`
    .split(/\|\s*/)
    .map((phrase) => ` ${phrase} `);
const TABLES = Object.fromEntries(Object.keys(SCHEMAS).map((name) => [name, [name]]));

function planOf(text: string) {
  try {
    return compile({ text, tables: TABLES }, parseQuery(text), 0, (inputs) => {
      const columns = Object.keys(SCHEMAS[inputs[0]!] ?? {});
      return { ...unseenTable(inputs), columns, fields: columns.map((name) => ({ name })), open: inputs[0] === 'j' };
    });
  } catch (error) {
    throw pointedError(text, error);
  }
}

export const sql: Target = (random) => {
  const source = new QueryGenerator(random).query();
  const words = source.split(' ');
  words.splice(random.below(words.length), random.below(3), random.pick([...PHRASES, ...words, '']));
  const damaged = [mutated(Buffer.from(source), random, [...SYNTAX, ...PHRASES]).toString(), words.join(' ')];
  const check = async () => {
    assert.deepEqual(planOf(source), planOf(source));
    for (const text of damaged) {
      try {
        planOf(text);
      } catch (error) {
        if (!(error instanceof FanfoldError && /^bad query at line \d+, column \d+/.test(error.message))) throw error;
      }
    }
  };
  return { input: { source, damaged }, check };
};
