import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { openDelta, readSection, sealDelta } from '../../src/protocol/delta-header.js';
import { zeroMetrics } from '../../src/protocol/metrics.js';
import { Engine } from '../../src/query/execute/engine.js';
import { gathering, planMerger } from '../../src/query/merge/merger.js';
import { bindQuery } from '../../src/query/plan/bind-query.js';
import { toQuery } from '../../src/query/parse/query.js';
import { runInKernel } from '../support/kernel-run.js';
import { memoryStorage } from '../support/memory-storage.js';

const { storage } = memoryStorage({});
const CONTENT = {
  key: { job: 'job', partition: '3.1', attempt: 2 },
  bounds: { start: 2 ** 40, end: 2 ** 41, guessed: true },
  metrics: { ...zeroMetrics(), read: 5 },
  notes: { notices: ['é'] },
  sections: [{ name: 'a', segments: [Buffer.from('one'), Buffer.alloc(0), Buffer.from('two')] }],
};

test('a delta carries its key and all else', async () => {
  const delta = openDelta(sealDelta(CONTENT));
  const { sections, ...header } = CONTENT;
  expect(delta).toMatchObject(header);
  expect(await readSection(delta, 'a', storage)).toEqual(sections[0].segments);
});

test('any flipped bit and any cut is noticed', () => {
  const { bytes } = sealDelta(CONTENT);
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const flipped = bytes.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
    expect(() => openDelta({ bytes: flipped })).toThrow(/corrupt delta/);
    expect(() => openDelta({ bytes: bytes.subarray(0, bit >> 3) })).toThrow(/corrupt delta/);
  }
});

test('a later format version is refused by name', () => {
  const bytes = Buffer.from(sealDelta(CONTENT).bytes);
  const checksumAt = 8 + bytes.readUInt32LE(4);
  bytes[3] = 3;
  bytes.writeUInt32LE(crc32(bytes.subarray(0, checksumAt)), checksumAt);
  expect(() => openDelta({ bytes })).toThrow('format version 3; expected 1 to 2');
});

test('the example in docs/delta-format.md is what the kernel writes', async () => {
  const { deltas } = await runInKernel({ 'a.csv': 'k,v\ntea,1.5\ntea,2.25\n' }, { by: 'k', sum: 'v' });
  const [segment] = await readSection(deltas[0], 'groups', storage);
  expect(Buffer.from(segment).toString('hex')).toBe('03746561' + '02' + '04ee05');
});

const EVERY_MEASURE = {
  by: ['k', 'n'],
  sum: 'v',
  min: 'v',
  max: 'v',
  mean: 'v',
  distinct: 'v',
  approxDistinct: 'v',
  percentile: 'v:50',
};
const EVERY_VALUE =
  '{"k":"é","v":1.5}\n{"k":"é","v":-1e30}\n{"k":"é","v":1.5}\n{"k":"é"}\n{"k":"b","n":"","v":0.0000001}\n';
/** Written by format version 1 from those records. It must go on merging with what later versions write. */
const VERSION_1 =
  'RkZEAWUAAAAHam9iLzAvMABlAGUFAAUAAAAFAABAeyJqc29uRmllbGRzIjp7InNlZW4iOlsidiIsImsiLCJuIl0sInVuc2VlbiI6W10sImF2YW' +
  'lsYWJsZSI6W119fQEGZ3JvdXBzAWrfmJ7zB2r9XDYCYv4B/QABAcgBAP0AAQHIAf0AAQHIAQEJMC4wMDAwMDAxAfU7AgHW6F8BBMOp/v8E/QAA' +
  'BPmn1rkH/afWuQf9p9a5B80PAf0ABgHPDwUeAgUtMWUzMAMxLjUC8xMB2zMHArecHwGJ5EAC';

test('a delta of version 1 merges with a new one', async () => {
  const twice = await runInKernel({ 'a.jsonl': EVERY_VALUE.repeat(2) }, EVERY_MEASURE);
  const once = await runInKernel({ 'a.jsonl': EVERY_VALUE }, EVERY_MEASURE);
  const merger = gathering(planMerger(bindQuery(toQuery(EVERY_MEASURE)), { seed: 7 }));
  await merger.merge(openDelta({ bytes: Buffer.from(VERSION_1, 'base64') }), storage);
  await merger.merge(once.deltas[0], storage);
  expect((await merger.finish(storage)).rows).toEqual(twice.rows);
  merger.close();
});

test('keys lie in the shards that version 1 put them in', async () => {
  const words = Array.from({ length: 1000 }, (_, index) => String(index).repeat(1 + (index % 12))).join(' ');
  const { deltas } = await runInKernel({ 'a.txt': words }, { format: 'words', by: 'word' });
  const sizes = deltas[0].sections[0].segments.map(({ start, end }) => end - start);
  expect(sizes.slice(0, 8)).toMatchInlineSnapshot(`
    [
      323,
      461,
      292,
      404,
      384,
      218,
      383,
      550,
    ]
  `);
});

test('a group with a count that no job can reach is corrupt', () => {
  const engine = new Engine(bindQuery(toQuery({ by: 'k' })), { seed: 1, size: 'small' });
  const { groups } = engine;
  const groupOf = (...count: number[]) => Uint8Array.of(1, 'a'.charCodeAt(0), ...count);
  groups.merge(groups.tables[0], groupOf(7));
  expect(groups.size).toBe(1);
  expect(() => groups.merge(groups.tables[0], groupOf(...Array(9).fill(0x80), 1))).toThrow('corrupt delta');
  engine.close();
});
