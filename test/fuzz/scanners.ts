// Damaged files of every format, named or left to detection, and damaged numbers and times, against the reference.
import { checkAgreement, type Job, randomSplit } from '../reference/agreement.js';
import { GENERATED_FORMATS, generateFile } from '../reference/file-generator.js';
import { many, randomNumber, randomQuery, randomTime } from '../reference/values-generator.js';
import type { Random } from '../support/random.js';
import { mutated } from './mutations.js';
import type { Target } from './targets.js';

const SYNTAX = [...'"\',;|\t \r\n\\{}[]:#-.e0\0\x80\xff\xc3', '""', '\r\n', '\\u', '\\"', '" ', '\xef\xbb\xbf', 'null'];
const SPELLING = [
  ..."0123456789.,' -+()$eE:/TZ\xa0",
  '\xe2\x82\xac',
  '\xc2\xa0',
  'pm',
  'Mar',
  'UTC',
  'EUR',
  'kr',
  ',-',
  '000',
];
const TIMES = [
  '3/14/2026 1:05 AM',
  '14.03.26 01:05:09',
  'Sat, 14 Mar 2026 01:05:00 GMT',
  'March 4th, 2026 at 1 pm',
  'Mar 2026',
  '2026/03',
  '202603140105',
  'Sat Mar  4 01:05:00 CET 2026',
  '[14/Mar/2026:01:05:00 +0100]',
  '2026-03-14T01:05+01:00[Europe/Paris]',
  '20260314T010500Z',
];

function caseOf(job: Job, random: Random) {
  const splits = many(2, () => randomSplit(random, job.bytes.length));
  return {
    input: { ...job, bytes: Buffer.from(job.bytes).toString('latin1') },
    check: () => checkAgreement(job, splits),
  };
}

export const scanners: Target = (random) => {
  const { text, read, vocabulary } = generateFile(random.pick(GENERATED_FORMATS), random, random.pick([2, 5, 20, 60]));
  const bytes = mutated(Buffer.from(text), random, SYNTAX);
  return caseOf({ bytes, read: random.chance(0.3) ? {} : read, options: randomQuery(random, vocabulary) }, random);
};

/** Each value is a group of its own, so that a disagreement names it. */
export const values: Target = (random) => {
  const isTime = random.chance(0.5);
  const original = () =>
    !isTime ? randomNumber(random) : random.chance(0.5) ? randomTime(random) : random.pick(TIMES);
  const settled = random.chance(0.8);
  const cells = many(settled ? 200 : 4, () => mutated(Buffer.from(original()), random, SPELLING).toString('latin1'));
  const rows = cells.map((cell) => `x;${cell.replace(/[;\r\n]/g, '')}\n`);
  // Now and then they come after a head that settles nothing.
  if (!settled && random.chance(0.2)) rows.unshift(`${'x'.repeat(2000)};1\n`.repeat(40));
  const conventions = { decimal: random.pick(['.', ','] as const), dateOrder: random.pick(['dmy', 'mdy'] as const) };
  return caseOf(
    {
      bytes: Buffer.from(`\xef\xbb\xbf${rows.join('')}`, 'latin1'),
      read: { delimiter: ';', quote: 'none', columns: ['k', 'v'], ...(settled ? conventions : {}) },
      options: isTime ? { by: ['v', 'minute(v)'] } : { by: 'v', sum: 'v', max: 'v' },
    },
    random,
  );
};
