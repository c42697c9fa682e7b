// Filters: a tree that is written out must parse back to itself, and a damaged one must run or be refused with its place.
import assert from 'node:assert/strict';
import { FanfoldError } from '../../src/errors.js';
import { type Filter, parseFilter } from '../../src/query/parse/filter.js';
import { many, plainNumber, randomKey } from '../reference/values-generator.js';
import { runInKernel } from '../support/kernel-run.js';
import type { Random } from '../support/random.js';
import { mutated } from './mutations.js';
import type { Target } from './targets.js';

const SYNTAX = [...'()"\'`\\,=<>!&| -.9', ' and ', ' not ', ' in (', 'lower(', 'day(', 'null', '1e999', '2026-03-01'];
const OPERATORS = ['=', '!=', '<', '<=', '>', '>=', 'contains', 'startswith'] as const;
const BINDING = { or: 0, and: 1, not: 2, test: 3 };
const DATA = '{"k":"tea","v":1.5,"a b":"2026-03-01"}\n{"k":null,"v":"x"}\n';

function randomTree(random: Random, depth: number): Filter {
  const kind = depth === 0 ? 'test' : random.pick(['and', 'or', 'not', 'test'] as const);
  if (kind === 'not') return { kind, part: randomTree(random, depth - 1) };
  if (kind !== 'test') return { kind, parts: many(random.between(2, 3), () => randomTree(random, depth - 1)) };
  const isNumber = random.chance(0.5);
  return {
    kind,
    operand: { field: random.pick(['k', 'v', 'a b']), transforms: random.pick([[], [], ['lower'], ['day', 'lower']]) },
    operator: random.pick(OPERATORS),
    against: { kind: isNumber ? 'number' : 'text', value: isNumber ? plainNumber(random) : randomKey(random), at: 0 },
  };
}

/** With parentheses only where precedence needs them. */
function written(filter: Filter, random: Random): string {
  if (filter.kind === 'test') {
    const { operand, operator, against: literal } = filter;
    const field = operand.field.includes(' ') ? `\`${operand.field}\`` : operand.field;
    const quote = random.pick(['"', "'"]);
    const text = literal.value.replaceAll('\\', '\\\\').replaceAll(quote, random.pick([quote, '\\']) + quote);
    const left = operand.transforms.reduce((inner, name) => `${name}(${inner})`, field);
    return `${left} ${operator} ${literal.kind === 'number' ? literal.value : quote + text + quote}`;
  }
  const inner = (part: Filter) =>
    BINDING[part.kind] > Math.min(BINDING[filter.kind], BINDING.and)
      ? written(part, random)
      : `(${written(part, random)})`;
  if (filter.kind === 'not') return random.pick(['not ', 'NOT ', '! ']) + inner(filter.part);
  return filter.parts.map(inner).join(random.pick(filter.kind === 'and' ? [' and ', ' AND ', '&&'] : [' or ', '||']));
}

export const expressions: Target = (random) => {
  const tree = randomTree(random, 3);
  const source = written(tree, random);
  const damaged = mutated(Buffer.from(source), random, SYNTAX).toString();
  const check = async () => {
    assert.deepEqual(JSON.parse(JSON.stringify(parseFilter(source), (key, value) => (key === 'at' ? 0 : value))), tree);
    await runInKernel({ data: DATA }, { where: damaged }).catch((error) => {
      if (!(error instanceof FanfoldError && /^bad filter at character \d+/.test(error.message))) throw error;
    });
  };
  return { input: { source, damaged }, check };
};
