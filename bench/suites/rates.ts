import { strictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { aggregate } from '../../src/index.js';
import { WORKER_RATES } from '../../src/aws/model.js';
import type { AggregateOptions } from '../../src/query/parse/types.js';
import type { StandIn } from '../../test/support/stand-in.js';
import { jobHome } from '../contenders.js';
import { dataset } from '../data/datasets.js';
import { inputFile } from '../data/inputs.js';
import { withStandIn } from '../loopback.js';
import { announce } from '../report.js';
import { median } from '../statistics.js';
import type { Suite } from '../suite.js';
import { formatCount, MEGABYTE } from '../units.js';
import { WORKLOADS } from '../workloads.js';

const TEXT_BYTES_PER_GZIP_OBJECT = 8 * MEGABYTE;
const TINY_OBJECTS = 1000;
const ONE_TASK = { on: 'lambda', partitionSize: 2 ** 40, concurrency: 1 } as const;

interface Case {
  rate: keyof typeof WORKER_RATES;
  /** The bytes or objects that the rate counts; by default the bytes that are fetched. */
  amount?: number;
  objects: Uint8Array[];
  extension: string;
  /** Unknown where another tool made the file. */
  records?: number;
  query?: AggregateOptions;
}

function linesIn(text: Buffer): number {
  let lines = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
}

function casesOf(log: Buffer): Case[] {
  const lineEndAfter = (at: number): number => log.indexOf('\n', at) + 1 || log.length;
  const gzipped = [];
  for (let at = 0; at < log.length;)
    gzipped.push(gzipSync(log.subarray(at, (at = lineEndAfter(at + TEXT_BYTES_PER_GZIP_OBJECT)))));
  const tiny = log.subarray(0, lineEndAfter(1000));
  const whole = { amount: log.length, records: linesIn(log) };
  return [
    { rate: 'plainBytesPerSecond', ...whole, objects: [log], extension: 'log' },
    { rate: 'gzipBytesPerSecond', ...whole, objects: gzipped, extension: 'log.gz' },
    {
      rate: 'objectsPerSecond',
      amount: TINY_OBJECTS,
      objects: Array<Uint8Array>(TINY_OBJECTS).fill(gzipSync(tiny)),
      extension: 'log.gz',
      records: TINY_OBJECTS * linesIn(tiny),
    },
  ];
}

/** By the duration that the worker is billed for. The first run warms it. */
async function measure(
  aws: StandIn,
  { rate, amount, objects, extension, records, query = WORKLOADS.access.query }: Case,
  rounds: number,
): Promise<number> {
  announce(`timing ${rate}`);
  for (const [index, bytes] of objects.entries()) aws.put(`s3://data/${rate}/${index}.${extension}`, bytes);
  const seconds = [];
  aws.requests.length = 0;
  for (let round = 0; round <= rounds; round++) {
    const before = aws.lambda.billedMilliseconds;
    const result = await aggregate(`s3://data/${rate}/`, query, ONE_TASK);
    if (records !== undefined) strictEqual(result.records.read, records);
    seconds.push((aws.lambda.billedMilliseconds - before) / 1000);
  }
  return (amount ?? bytesAskedFor(aws) / seconds.length) / median(seconds.slice(1));
}

function bytesAskedFor({ requests }: StandIn): number {
  const ranges = requests.filter(({ caller }) => caller === 'worker').map(({ headers }) => headers.range ?? '');
  return ranges.reduce((bytes, range) => {
    const [first = 0, last = -1] = range.match(/\d+/g)?.map(Number) ?? [];
    return bytes + last + 1 - first;
  }, 0);
}

function parquetCase(path: string): Case {
  const query = { by: 'l_returnflag', sum: ['l_quantity', 'l_extendedprice'] };
  return { rate: 'parquetBytesPerSecond', objects: [readFileSync(path)], extension: 'parquet', query };
}

export const rates: Suite = {
  description: "the worker's rates, beside those that the cost model uses",
  defaults: { megabytes: 128, rounds: 3 },
  async run(settings) {
    process.env.FANFOLD_HOME = jobHome(settings.cache);
    const cases = casesOf(readFileSync(inputFile(settings, WORKLOADS.access.input)));
    cases.push(parquetCase(dataset(settings, 'lineitem.parquet')));
    const figures: { rate: Case['rate']; measured: number }[] = [];
    await withStandIn({ environments: 1 }, async (aws) => {
      for (const each of cases) figures.push({ rate: each.rate, measured: await measure(aws, each, settings.rounds) });
    });
    const rows = figures.map(({ rate, measured }) => [
      rate,
      formatCount(Math.round(measured)),
      formatCount(WORKER_RATES[rate]),
    ]);
    return {
      title: `Rates: one warm worker over a loopback store, median of ${settings.rounds}`,
      tables: [[['Rate', 'Measured', 'In the model'], ...rows]],
      targets: [],
      notes: ['The built zip runs in a local Node process, with no TLS and no limit on its processor.'],
      figures,
    };
  },
};
