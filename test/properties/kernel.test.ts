// On generated files of each format the kernel equals the reference, however the input is cut and the deltas arrive.
import { describe, expect, test } from 'vitest';
import type { Format } from '../../src/input/options.js';
import { checkAgreement, randomSplit } from '../reference/agreement.js';
import { GENERATED_FORMATS as FORMATS, generateFile } from '../reference/file-generator.js';
import { randomQuery } from '../reference/values-generator.js';
import { type Random, seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';

/** FANFOLD_SEEDS=500 tries more. */
const SEEDS = Number(process.env.FANFOLD_SEEDS ?? scaled(8, 30));

async function forSeeds(format: Format, seeds: number, recordsOf: (random: Random) => number, byteByByte = false) {
  for (let seed = 0; seed < seeds; seed++) {
    const random = seeded(seed * FORMATS.length + FORMATS.indexOf(format));
    const { text, read, vocabulary, records } = generateFile(format, random, recordsOf(random));
    const job = { bytes: Buffer.from(text), read, options: randomQuery(random, vocabulary) };
    const second = byteByByte ? { partitionBytes: 1, bufferSize: 1, random } : randomSplit(random, job.bytes.length);
    try {
      expect(await checkAgreement(job, [randomSplit(random, job.bytes.length), second])).toBe(records);
    } catch (cause) {
      throw new Error(`seed ${seed}, ${JSON.stringify({ ...read, ...job.options })}`, { cause });
    }
  }
}

describe.each(FORMATS)('%s', (format) => {
  test('in small files', () => forSeeds(format, SEEDS, (random) => random.between(1, 120)));

  test('in files of many batches and groups', () =>
    forSeeds(format, SEEDS / 10, (random) => random.between(2000, 6000)));

  test('in partitions of one byte', () => forSeeds(format, SEEDS / 30, () => 2, true));
});
