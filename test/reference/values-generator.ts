// Random keys, numbers, times and queries over the fields that every generated format shares.
import type { AggregateOptions } from '../../src/query/parse/types.js';
import type { Random } from '../support/random.js';

export const many = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));

const WORDS = [
  'a',
  'b',
  'A',
  'tea',
  'Tea',
  'café',
  'CAFÉ',
  'ΣΟΦΙΑ',
  '茶',
  '😀',
  '\uffee',
  '__proto__',
  '200',
  '-',
  'NA',
  'null',
  '',
];
const AWKWARD = [
  ',',
  ';',
  '|',
  '\t',
  ' ',
  '"',
  '""',
  "'",
  '\\',
  '\n',
  '\r\n',
  '\n1,2,3,4\n',
  '{',
  '}',
  '[',
  '#',
  '\u2028',
  '\0',
];

/** Lengths gather around the sizes at which the kernel changes its method: 16 bytes inline, 64 to a block. */
export function randomKey(random: Random): string {
  const kind = random.below(10);
  if (kind < 5) return random.pick(WORDS);
  if (kind < 7) return many(random.between(1, 4), () => random.pick(random.chance(0.5) ? WORDS : AWKWARD)).join('');
  if (kind < 9) return 'x'.repeat(random.pick([6, 7, 14, 15, 16, 31, 62, 63, 130])) + random.pick(WORDS);
  return `key${random.below(100_000)}`;
}

const digits = (random: Random, count: number) => many(count, () => random.below(10)).join('');

export function plainNumber(random: Random): string {
  const sign = random.chance(0.3) ? '-' : '';
  const length = random.chance(0.85) ? random.between(1, 4) : random.between(5, 30);
  const whole = String(BigInt(digits(random, length)));
  const fraction = random.chance(0.5)
    ? ''
    : `.${digits(random, random.chance(0.8) ? random.between(1, 2) : random.between(4, 24))}`;
  return sign + whole + fraction + (random.chance(0.05) ? `${random.pick(['e', 'E+', 'e-'])}${random.below(40)}` : '');
}

const NOT_NUMBERS = [
  '',
  '-',
  'NA',
  'null',
  'NULL',
  'N/A',
  'oops',
  '1x',
  '1e',
  '--1',
  '1..2',
  '.',
  '0x10',
  'NaN',
  '1e5000',
  '12 34',
];

/** With a decimal point. Nothing here could be taken for a decimal comma. */
export function randomNumber(random: Random): string {
  if (random.chance(0.75)) return plainNumber(random);
  if (random.chance(0.3)) return random.pick(NOT_NUMBERS);
  const separator = random.pick([',', ' ', "'", '\u00a0']);
  const groups = many(random.between(0, 5), () => separator + digits(random, 3)).join('');
  const number = `${random.between(1, 999)}${groups}.${digits(random, 2)}`;
  return random.pick(['#', ' # ', '+#', '$#', '-$#', '# €', '(#)', '($#)', '#-', '00#']).replace('#', () => number);
}

export function randomTime(random: Random): string {
  const moment = new Date(
    random.chance(0.8) ? Date.UTC(2026, 1, 27) + random.below(4 * 86_400_000) : random.below(4e12),
  );
  const iso = moment.toISOString();
  const [, day, month, year, clock] = moment.toUTCString().split(' ');
  return random.pick([
    iso,
    iso.slice(0, 10),
    iso.slice(0, 16).replace('T', ' '),
    iso.replace('Z', random.pick(['+02:00', '-0930', '+14'])),
    `${day}/${month}/${year}:${clock} -0700`,
    `${day} ${month} ${year}`,
    String(moment.getTime()),
    String(Math.floor(moment.getTime() / 1000)),
    random.pick(['', '-', 'soon', '2026-02-30', '2026-03-01T25:00']),
  ]);
}

/** The names that a format gives to fields of each kind. */
export interface Vocabulary {
  keys: string[];
  numbers: string[];
  times: string[];
}

export function randomQuery(random: Random, vocabulary: Vocabulary): AggregateOptions {
  const { keys, numbers, times } = vocabulary;
  const some = (names: string[], chance: number) => names.filter(() => random.chance(chance));
  const expressions = [
    ...keys,
    ...keys,
    ...keys.map((key) => `lower(${key})`),
    ...times.map((time) => `${random.pick(['minute', 'hour', 'day', 'month'])}(${time})`),
  ];
  const by = [...new Set(many(random.pick([0, 1, 1, 1, 2, 3]), () => random.pick(expressions)))];
  const sum = some(numbers, 0.6);
  const [min, mean] = [some(numbers, 0.3), some(numbers, 0.3)];
  const measures = Object.entries({ sum, min, mean }).flatMap(([kind, names]) =>
    names.map((name) => `${kind}(${name})`),
  );
  const sortable = ['count', ...by, ...measures];
  return {
    by,
    sum,
    min,
    max: some(numbers, 0.3),
    mean,
    distinct: some(keys, 0.15),
    approxDistinct: some(keys, 0.1),
    percentile: some(numbers, 0.15).map((name) => `${name}:${random.pick(['50', '0,100', '25,99.9'])}`),
    where: random.chance(0.5) ? randomFilter(random, vocabulary, 3) : undefined,
    top: random.chance(0.3) ? random.between(1, 12) : undefined,
    sort: random.chance(0.3) ? random.pick(sortable) + random.pick(['', ':asc', ':desc']) : undefined,
  };
}

export function randomFilter(random: Random, vocabulary: Vocabulary, depth: number): string {
  const inner = () => randomFilter(random, vocabulary, depth - 1);
  if (depth > 0 && random.chance(0.5)) {
    return random.pick([
      () => `${inner()} and ${inner()}`,
      () => `${inner()} or ${inner()}`,
      () => `not ${inner()}`,
      () => `(${inner()})`,
    ])();
  }
  const { keys, numbers, times } = vocabulary;
  const operator = random.pick(['=', '!=', '<', '<=', '>', '>=']);
  const text = () => `"${random.pick(WORDS)}"`;
  const number = () => (random.chance(0.5) ? String(random.below(10)) : plainNumber(random));
  if (numbers.length > 0 && random.chance(0.4)) {
    return `${random.pick(numbers)} ${random.chance(0.8) ? `${operator} ${number()}` : `in (${many(3, number).join(', ')})`}`;
  }
  if (times.length > 0 && random.chance(0.3)) {
    return `${random.pick(times)} ${operator} "${random.pick(['2026-03-01', '2026-02-28T12:30:00+01:00'])}"`;
  }
  if (random.chance(0.1)) return `${random.pick([...keys, ...numbers])} ${random.pick(['is', 'is not', '='])} null`;
  const key = random.chance(0.8) ? random.pick(keys) : `lower(${random.pick(keys)})`;
  return `${key} ${random.pick([`${operator} ${text()}`, `contains ${text()}`, `startswith ${text()}`, `in (${text()}, ${text()})`])}`;
}
