import { describe, expect, test } from 'vitest';
import { resolveInputs } from '../../src/storage/inputs.js';
import { pathFields, type PathFilter } from '../../src/storage/listing/path-fields.js';
import { nothingSkipped } from '../../src/storage/listing/skipped.js';
import { folderWith } from '../support/files.js';
import { inTurn, standIn } from '../support/stand-in/for-test.js';

const pad = (value: number, width = 2) => String(value).padStart(width, '0');
const range = (length: number) => Array.from({ length }, (_, index) => index + 1);
const where =
  (name: string, ...values: (string | null)[]): PathFilter =>
  (known) =>
    !known.has(name) || values.includes(known.get(name));

async function tree(place: string, paths: string[]) {
  const aws = await standIn();
  const root = place === 's3' ? 's3://data' : folderWith(Object.fromEntries(paths.map((path) => [path, 'x'])));
  if (place === 's3') for (const path of paths) aws.put(`${root}/${path}`, 'x');
  const list = async (input: string, pathFilter?: PathFilter) => {
    const skipped = nothingSkipped();
    const files = await resolveInputs([`${root}/${input}`], { spoolFolder: () => '', pathFilter, skipped });
    return { names: files.map(({ name }) => name.slice(root.length + 1)), ...skipped };
  };
  return { aws, list };
}

test.each([
  ['t/year=2026/month=3/a=1.csv', { year: '2026', month: '3' }],
  ['t/city=New%20York%2F%C3%A9/k%3D=100%/x', { city: 'New York/é', 'k=': '100%' }],
  ['t/a=__HIVE_DEFAULT_PARTITION__/b=/c=x=y/=d/x', { a: null, b: '', c: 'x=y' }],
  ['a=1/a=2/$path=no/x', { a: '1' }],
  ['s3://b/2019/2026/03/14/09/x', { date: '2026-03-14' }],
  ['2026-03-14/date=other/x', { date: '2026-03-14' }],
  ['2026/02/30/x', {}],
  ['x2026/03/14/2026/03/14', {}],
])('the path fields of %s', (path, fields) => {
  expect(Object.fromEntries(pathFields(path))).toEqual({ ...fields, $path: path });
});

describe.each(['local', 's3'])('listing %s', (place) => {
  const MONTHS = range(12).flatMap((month) => ['a', 'b'].map((name) => `t/year=2026/month=${month}/${name}.csv`));

  test.each(['t', 't/*/*/*.csv', 't/**/*.csv', 't/year=*/month=*'])(
    'a filter prunes the folders of %s',
    async (input) => {
      const { aws, list } = await tree(place, MONTHS);
      expect(await list(input, where('month', '3'))).toMatchObject({
        names: ['t/year=2026/month=3/a.csv', 't/year=2026/month=3/b.csv'],
        prunedFolders: 11,
        prunedFiles: 0,
      });
      expect(aws.s3.listed.filter((uri) => uri.endsWith('.csv') && !uri.includes('month=3/'))).toEqual([]);
    },
  );

  test('a filter prunes by date and by path, and may leave nothing', async () => {
    const { list } = await tree(place, ['t/2026/03/14/a', 't/2026/03/15/a', 't/2026/03/15/b', 't/other/c']);
    expect((await list('t', where('date', '2026-03-14'))).names).toEqual(['t/2026/03/14/a', 't/other/c']);
    const endsInB: PathFilter = (known) => known.get('$path')?.endsWith('b') ?? true;
    expect(await list('t', endsInB)).toMatchObject({ names: ['t/2026/03/15/b'], prunedFiles: 3 });
    for (const input of ['t/2026', 't/2026/03/14/', 't/2026/03/14/a'])
      expect((await list(input, where('date', '2000-01-01'))).names).toEqual([]);
  });

  test.each([
    ['Delta Lake', '_delta_log/00000000000000000000.json', 'year=2026'],
    ['Hudi', '.hoodie/hoodie.properties', '2026/03/14'],
    ['Iceberg', 'metadata/00001-9c12d441-03fe.metadata.json', 'data/year=2026'],
  ])('a %s table is refused by name', async (format, log, partition) => {
    const file = `lake/t/${partition}/a.parquet`;
    const { list } = await tree(place, [`lake/t/${log}`, file, 'lake/plain/a.csv']);
    for (const input of ['lake', 'lake/t', `lake/t/${partition}`, 'lake/t/**/*.parquet', `lake/*/${partition}/*`]) {
      for (const filter of [undefined, where('year', '2026')])
        await expect(list(input, filter), input).rejects.toThrow(new RegExp(`lake/t/ is an? ${format} table`));
    }
    expect((await list(file)).names).toEqual([file]);
    expect((await list('lake/**/*.csv')).names).toEqual(['lake/plain/a.csv']);
  });

  test.each(['', 'data/'])('a table at "%s" is found through a glob', async (folder) => {
    const { list } = await tree(place, [`${folder}_delta_log/0.json`, `${folder}k=1/a.parquet`]);
    await expect(list(`${folder}k=1/*.parquet`)).rejects.toThrow(`${folder} is a Delta Lake table`);
  });

  test('what AWS leaves beside logs is skipped and counted, unless it is all there is', async () => {
    const logs = ['l/CloudTrail/1.json.gz', 'l/cur/r-1.csv.gz', 'l/elb/1.log.gz'];
    const digests = ['l/CloudTrail-Digest/1.json.gz', 'l/CloudTrail-Digest/2.json.gz'];
    const others = ['l/cur/r-Manifest.json', 'l/elb/conn_log_1.log.gz', 'l/elb/ELBHealthCheckLogTestFile'];
    const { list } = await tree(place, [...logs, ...digests, ...others, 'l/x/aws-logs-write-test']);
    const { names, ancillary } = await list('l');
    expect(names).toEqual(logs);
    expect(ancillary.map(({ kind, files }) => `${files} ${kind}`)).toEqual([
      '2 CloudTrail digest',
      '1 cost report manifest',
      '2 delivery test file',
      '1 load balancer connection log',
    ]);
    expect((await list('l/CloudTrail-Digest')).names).toEqual(digests);
    expect((await list('l/elb/conn_log_*')).names).toEqual(['l/elb/conn_log_1.log.gz']);
    await expect(list('l/x')).rejects.toMatchObject({ kind: 'input' });
  });
});

describe('a long S3 listing', () => {
  const PAGE = 10;
  const SHAPES: Record<string, string[]> = {
    'folders by date': range(3).flatMap((m) =>
      range(25).flatMap((d) => range(9).map((n) => `${pad(m)}/${pad(d)}/${n}`)),
    ),
    'one folder of timestamps': range(700).map((n) => `E2ABC.${new Date(n * 7_654_321).toISOString()}`),
    hashes: range(700).map((n) => (Math.imul(n, 0x9e3779b1) >>> 0).toString(16)),
    'keys that are prefixes of others, in any script': [...'a\uffee😀😁\u{10FFFF}'].flatMap((a, _, all) =>
      all.flatMap((b) => all.flatMap((c) => [a + b + c, ...all.map((d) => `${a}${b}${c}/${d}`)])),
    ),
  };

  test.each(Object.keys(SHAPES))('of %s is split, and gives each key once', async (shape) => {
    const keys = SHAPES[shape].map((key) => `p/${key}`);
    const { aws, list } = await tree('s3', keys);
    aws.s3.pageSize = PAGE;
    const found: string[] = [];
    await resolveInputs(['s3://data/p/'], { spoolFolder: () => '', onFile: ({ uri }) => found.push(uri.slice(10)) });
    expect(found.sort()).toEqual(keys.toSorted());
    expect(aws.requests.filter(({ target }) => target.includes('start-after')).length).toBeGreaterThan(1);
    expect(aws.requests.length).toBeLessThan((2.5 * keys.length) / PAGE);
    expect((await list('p/', () => true)).names).toEqual(keys.toSorted());
  });

  test('lists only the folders that a glob can match', async () => {
    const { aws, list } = await tree('s3', SHAPES['folders by date']);
    expect((await list('*/07/*')).names).toHaveLength(27);
    expect(aws.s3.listed.filter((uri) => !uri.endsWith('/') && !uri.includes('/07/'))).toEqual([]);
  });

  test('many small folders are listed together', async () => {
    const { aws, list } = await tree('s3', ['p/own', ...range(300).map((n) => `p/id=${n}/a`)]);
    const kept: PathFilter = (known) => known.get('id') !== '7';
    const { names, prunedFolders } = await list('p/', kept);
    expect([names.length, prunedFolders, aws.requests.length]).toEqual([300, 1, 3]);
  });

  test('an answer that is no whole listing is never taken for an empty one', async () => {
    const { aws, list } = await tree('s3', ['p/a']);
    aws.intercept(inTurn('ListObjectsV2', { body: '<html>Sign in</html>' }, 'break'));
    expect((await list('p/')).names).toEqual(['p/a']);
  });
});
