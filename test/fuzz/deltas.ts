// Damaged deltas. Checksums must catch any damage, and behind a matching checksum the decoders must still stay in bounds.
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import { FanfoldError } from '../../src/errors.js';
import { openDelta, readSection, sealDelta } from '../../src/protocol/delta-header.js';
import { Engine } from '../../src/query/execute/engine.js';
import { bindQuery } from '../../src/query/plan/bind-query.js';
import { QUERY_SECTION } from '../../src/query/execute/shards.js';
import type { Query } from '../../src/query/parse/types.js';
import { generateFile } from '../reference/file-generator.js';
import { many, randomQuery } from '../reference/values-generator.js';
import { runInKernel } from '../support/kernel-run.js';
import { mutated } from './mutations.js';
import type { Target } from './targets.js';

const NUMBERS = [
  '\0',
  '\x01',
  '\x02',
  '\x7f',
  '\x80',
  '\xff',
  '\xfe',
  '\xff\xff\xff\xff\x0f',
  `${'\xff'.repeat(9)}\x01`,
];
const MUTANTS = 20;
/** The header's layout, from docs/delta-format.md. */
const [LENGTH_AT, FIELDS_AT] = [4, 8];
/** Far more than any of these deltas can rightly need. */
const MEMORY_LIMIT = 256 * 2 ** 20;

const isCorruption = (error: unknown) => error instanceof FanfoldError && error.message.startsWith('corrupt delta');

function decodesOrRefuses(decode: () => unknown) {
  try {
    decode();
  } catch (error) {
    if (!isCorruption(error)) throw error;
  }
}

/** The delta with other header fields, under a length and checksum that match them. */
function withFields(delta: Buffer, change: (fields: Buffer) => Buffer): Buffer {
  const end = FIELDS_AT + delta.readUInt32LE(LENGTH_AT);
  const header = Buffer.concat([delta.subarray(0, FIELDS_AT), change(delta.subarray(FIELDS_AT, end))]);
  header.writeUInt32LE(header.length - FIELDS_AT, LENGTH_AT);
  const result = Buffer.concat([header, delta.subarray(end)]);
  result.writeUInt32LE(crc32(header), header.length);
  return result;
}

/** Merges, then does everything that a driver goes on to do with its groups. */
function mergeAndRead(query: Query, seed: number, segments: Uint8Array[], tableIndex: number) {
  const engine = new Engine(bindQuery(query), { seed, size: 'small', memoryLimit: MEMORY_LIMIT });
  try {
    const { groups } = engine;
    for (const segment of segments) groups.merge(groups.tables[tableIndex], segment);
    Array.from(groups.shards(groups.tables));
    engine.presentGroups();
    engine.rows.takeRun();
  } finally {
    engine.close();
  }
}

export const deltas: Target = (random) => {
  const { text, read, vocabulary } = generateFile('csv', random, random.pick([1, 4, 40, 600]));
  const options = { ...randomQuery(random, vocabulary), where: undefined };
  const check = async () => {
    const run = await runInKernel({ data: text }, { ...read, ...options }, { random });
    const delta = run.deltas[0]!;
    const table = random.below(delta.sections.length);
    const segments = await readSection(delta, delta.sections[table].name, run.storage);
    // The time that a task took would make the case differ from run to run.
    const metrics = { ...delta.metrics, milliseconds: 0 };
    const bytes = Buffer.from(sealDelta({ ...delta, metrics, sections: [{ name: QUERY_SECTION, segments }] }).bytes);
    const segment = Buffer.concat(segments);
    many(MUTANTS, () => {
      const damaged = mutated(bytes, random, NUMBERS);
      if (!damaged.equals(bytes)) assert.throws(() => openDelta({ bytes: damaged }), isCorruption);
      decodesOrRefuses(() => openDelta({ bytes: withFields(bytes, (fields) => mutated(fields, random, NUMBERS)) }));
      decodesOrRefuses(() =>
        mergeAndRead(run.query, run.seed, random.shuffled([segment, mutated(segment, random, NUMBERS)]), table),
      );
    });
  };
  return { input: options, check };
};
