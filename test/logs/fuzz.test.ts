// Seeded records go through each scanner and must come back as they were written. Damaged text may give any answer,
// but the same one under every split, and never a trap.
import { expect, test } from 'vitest';
import type { Options } from '../input/reading.js';
import { runInKernel } from '../support/kernel-run.js';
import { type Random, seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';

const SEEDS = Number(process.env.FANFOLD_SEEDS ?? scaled(6, 60));
const PIECES = ['a', 'é', '"', '\\', '\\\\\\', '{', '}', '[', ']', ':', ',', ' ', '=', '"k":', 'x'.repeat(61)];
const DAMAGE = ['"', '\\', '{', '}', '[', ']', ':', ',', ' ', '\n', '\0', '\xff', '=', '\t', '\\u00'];
const TIME = '2026-03-03T10:00:00Z';

const many = <T>(count: number, make: () => T): T[] => Array.from({ length: count }, make);
const textOf = (random: Random) => `<${many(random.below(6), () => random.pick(PIECES)).join('')}>`;

/** A value that no query uses, and that need not be valid. */
function unused(random: Random, depth = 0): string {
  const kind = random.below(depth < 3 ? 4 : 2);
  if (kind === 0) return JSON.stringify(textOf(random));
  if (kind === 1) return random.pick(['1e5', 'null', 'NaN', '-Infinity', '"\\x22"']);
  const items = many(random.below(4), () => (kind === 2 ? '"k":' : '') + unused(random, depth + 1)).join(',');
  return kind === 2 ? `{${items}}` : `[${items}]`;
}

function object(random: Random, k: string, v: number): string {
  const colon = random.pick([':', ':', ': ', ' : ']);
  const members = [
    `${random.pick(['"k"', '"\\u006b"'])}${colon}${JSON.stringify(k)}`,
    random.pick([
      `"a.long_key_of_many_bytes":${v}`,
      `"a":{"k":${unused(random)},"long_key_of_many_bytes"${colon}${v}}`,
    ]),
    ...many(random.below(3), () => `${JSON.stringify(`${textOf(random)}k`)}${colon}${unused(random)}`),
  ];
  return `{${random.shuffled(members).join(',')}}`;
}

const pairs = (random: Random, k: string, v: number) =>
  `level=info ${random.shuffled([`k=${JSON.stringify(k)}`, `a.long_key_of_many_bytes=${v}`, 'word', 'kk="k=1"']).join(' ')}`;
const lines = (texts: string[]) => texts.map((text) => `${text}\n`).join('');
const SUM = 'a.long_key_of_many_bytes';

const FORMS: Record<string, [typeof object, (texts: string[]) => string, Options]> = {
  'JSON lines': [object, lines, { format: 'jsonl' }],
  'joined JSON': [object, (texts) => texts.join(''), { format: 'json' }],
  'a root': [object, (texts) => texts.map((text) => `{"n":[{}],"r":[${text}]}`).join('\n'), { root: 'r' }],
  'prefixed JSON': [object, (texts) => lines(texts.map((text) => `${TIME} stdout F ${text}`)), { format: 'jsonl' }],
  logfmt: [pairs, lines, { format: 'logfmt' }],
  "logfmt in Docker's JSON": [
    pairs,
    (texts) => lines(texts.map((log) => JSON.stringify({ log, stream: 'stdout' }))),
    { format: 'logfmt' },
  ],
  'a format string behind syslog': [
    (_, k, v) => `[${v}] ${JSON.stringify(k)} -`,
    (texts) => lines(texts.map((text) => `<13>1 ${TIME} h app - - [x y="]"] ${text}`)),
    { logFormat: '[$v] "$k" -', sum: 'v' },
  ],
};

const splitOf = (random: Random) => ({ partitionBytes: random.between(200, 3000), bufferSize: random.between(1, 999) });

test.each(Object.keys(FORMS))('%s', async (name) => {
  const [write, join, read] = FORMS[name]!;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const records = many(seed % 6 === 5 ? 1500 : 30, () => [textOf(random), random.below(1000)] as const);
    const content = Buffer.from(join(records.map(([k, v]) => write(random, k, v))));
    const options = { by: 'k', sum: SUM, ...read };
    const groups = new Map<string, [number, number]>();
    for (const [k, v] of records) groups.set(k, [(groups.get(k)?.[0] ?? 0) + 1, (groups.get(k)?.[1] ?? 0) + v]);
    const { rows, metrics } = await runInKernel({ a: content }, options, records.length > 30 ? {} : splitOf(random));
    expect(new Map(rows.map(([k, ...sums]) => [k, sums.map(Number)])), `seed ${seed}`).toEqual(groups);
    expect(metrics.malformed).toBe(0);

    const damaged = content
      .toString('latin1', 0, 6000)
      .replace(/[^]/g, (byte) => (random.chance(0.004) ? random.pick(['', ...DAMAGE]) : byte));
    const outcome = (split = {}) =>
      runInKernel({ a: Buffer.from(damaged, 'latin1') }, options, split).then(
        (result) => [result.rows, result.metrics.malformed],
        (error) => (error.kind === 'input' ? 'refused' : Promise.reject(error)),
      );
    expect(await outcome(splitOf(random)), `seed ${seed}`).toEqual(await outcome());
  }
});

test('a line that is cut short anywhere is malformed, and costs no other', async () => {
  const random = seeded(1);
  const cuts = many(8, () => object(random, textOf(random), 1)).flatMap((text) =>
    [...text].slice(1).map((_, length) => `${[...text].slice(0, length + 1).join('')}\n{"k":"whole"}\n`),
  );
  const { rows, metrics } = await runInKernel({ a: cuts.join('') }, { format: 'jsonl' }, { partitionBytes: 9999 });
  expect([rows, metrics.malformed]).toEqual([[[String(cuts.length)]], cuts.length]);
});

test.each(['jsonl', 'json'] as const)(
  'in %s, a bad value counts where it is used, or under --strict',
  async (format) => {
    const files = { a: '{"v":1,"x":NaN}\n{"v":2,"x":"\\x22"}\n{"v":4,"x":1}\n' };
    expect((await runInKernel(files, { format, sum: 'v' })).rows).toEqual([['3', '7']]);
    expect((await runInKernel(files, { format, by: 'x' })).metrics.malformed).toBe(2);
    await expect(runInKernel(files, { format, sum: 'v', strict: true })).rejects.toThrow('not valid JSON');
  },
);
