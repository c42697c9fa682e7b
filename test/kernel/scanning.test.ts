import { expect, test } from 'vitest';
import { sizeLocally } from '../../src/driver/backend.js';
import { planPartitions } from '../../src/driver/planner.js';
import { runInKernel } from '../support/kernel-run.js';

test.each([1, 5, Infinity])(
  'joined tables lose their byte-order marks, in partitions of %d',
  async (partitionBytes) => {
    const file = { 'a.csv': '\ufeffa,1\n\ufeffa,2\n\ufeff"b,c",4\n"b,c",8\n\ufeff\n' };
    const { rows, metrics } = await runInKernel(file, { columns: ['k', 'v'], by: 'k', sum: 'v' }, { partitionBytes });
    expect(rows).toEqual([
      ['a', '2', '3'],
      ['b,c', '2', '12'],
    ]);
    expect(metrics.malformed).toBe(0);
  },
);

test('JSON lines of one shape are checked as strictly as the first', async () => {
  const good = '{"k":"a","v":1,"t":true}\n'.repeat(3000);
  const broken = [
    '{"k":"a","v":01,"t":true}',
    '{"k":"a\t","v":1,"t":true}',
    '{"k":"a","v":1,"t":true}}',
    '{"k":"a","v":1e,"t":true}',
  ];
  const others = ['{"k":"\\u0061","v":1e3,"t":[]}\r', '{"k":null,"v":"7","t":0}', '{"v":5}{"v":6}', ''];
  const { rows, metrics } = await runInKernel(
    { 'a.jsonl': good + [...broken, ...others].join(`\n${good}`) },
    { by: 'k', sum: 'v' },
  );
  expect(rows).toEqual([
    ['a', '24001', '25000'],
    [null, '3', '18'],
  ]);
  expect(metrics.malformed).toBe(broken.length);
});

test.each([2, 3, 7])('tapering partitions of %d parts cover their slice once, and shrink', (parts) => {
  const slice = { file: { uri: '/a', name: 'a', size: 100_003, version: '1' }, start: 11, end: 100_003, exact: true };
  const sizing = { partitionBytes: Math.ceil(slice.end / parts), concurrency: 2, taper: true };
  const slices = planPartitions([{ slices: [slice] }], sizing).flatMap((partition) => partition.slices);
  expect(slices.map(({ start }) => start)).toEqual([slice.start, ...slices.slice(0, -1).map(({ end }) => end)]);
  expect(slices.at(-1).end).toBe(slice.end);
  expect(slices.map(({ exact }) => exact === true)).toEqual(slices.map((_, index) => index === 0));
  expect(slices.at(-1).end - slices.at(-1).start).toBeLessThan(sizing.partitionBytes / 10);
});

test('many small files are packed into partitions that taper too', () => {
  const slices = Array.from({ length: 400 }, (_, index) => {
    const file = { uri: `/${index}`, name: `${index}`, size: 2 ** 20, version: '1' };
    return { file, start: 0, end: file.size };
  });
  const sizing = sizeLocally({ recordPath: 'kernel' }, [{ slices }], { on: 'local', concurrency: 2 });
  const partitions = planPartitions([{ slices }], sizing);
  expect(partitions.flatMap((partition) => partition.slices)).toEqual(slices);
  expect(partitions.map((partition) => partition.slices.length)).toEqual([157, 157, 32, 32, 13, 9]);
});

test('many large files are cut into equal parts, and none tapers', () => {
  const slices = Array.from({ length: 100 }, (_, index) => {
    const file = { uri: `/${index}`, name: `${index}`, size: 10 ** 9, version: '1' };
    return { file, start: 0, end: file.size };
  });
  const sizing = sizeLocally({ recordPath: 'kernel' }, [{ slices }], { on: 'local', concurrency: 2 });
  const parts = planPartitions([{ slices }], sizing).flatMap((partition) => partition.slices);
  expect(new Set(parts.map(({ start, end }) => end - start)).size).toBe(1);
});

test.each([
  ['"a,\n""b"""', 'a,\n"b"'],
  [`"${',\n'.repeat(100)}"`, ',\n'.repeat(100)],
  ['3" bolt', '3" bolt'],
  ['"a"b', undefined],
])('the field %j is read alike wherever it lies in a pair of blocks', async (field, key) => {
  for (let offset = 1; offset <= 128; offset++) {
    const file = { 'a.csv': `${'x'.repeat(offset)},${field}\r\ny,"z"\n` };
    const { rows, metrics } = await runInKernel(file, { columns: ['p', 'k'], delimiter: ',', quote: '"', by: 'k' });
    expect(rows.map(([found]) => found)).toEqual(key === undefined ? ['z'] : [key, 'z']);
    expect(metrics.malformed).toBe(key === undefined ? 1 : 0);
  }
});
