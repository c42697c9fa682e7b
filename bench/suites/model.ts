import { PRICES } from '../../src/aws/cost.js';
import { DEFAULT_MEMORY_MEGABYTES, estimateJob } from '../../src/aws/model.js';
import { sizeForLambda } from '../../src/driver/backend.js';
import { planPartitions } from '../../src/driver/planner.js';
import type { Slice } from '../../src/protocol/task.js';
import type { S3Details } from '../../src/storage/types.js';
import type { Suite } from '../suite.js';
import { formatCount } from '../units.js';

const TERABYTE = 1e12;
const KEYS_PER_LISTING = 1000;

interface Scenario {
  title: string;
  extension: string;
  objectBytes: number;
  /** All the objects together, if they are less than a terabyte. */
  storedBytes?: number;
  /** Of each object's bytes. */
  fetchedShare?: number;
  s3?: S3Details;
  memoryMegabytes?: number;
  concurrency?: number;
}

const PLAIN = { extension: 'csv', objectBytes: 1e9 };
const GZIP = { extension: 'log.gz', objectBytes: 1e6 };
const PARQUET = { extension: 'parquet', objectBytes: 250e6 };
const SCENARIOS: Scenario[] = [
  { title: 'plain text, 1 GB objects', ...PLAIN },
  { title: 'the same at concurrency 1,000', ...PLAIN, concurrency: 1000 },
  { title: 'the same with 512 MB', ...PLAIN, memoryMegabytes: 512 },
  { title: 'the same in Standard-IA', ...PLAIN, s3: { storageClass: 'STANDARD_IA' } },
  { title: 'the same in another region', ...PLAIN, s3: { region: 'eu-west-1' } },
  { title: 'gzip logs, 1 TB of text in 1 MB objects', ...GZIP, storedBytes: TERABYTE / 8 },
  { title: 'gzip logs, 1 TB stored in 1 MB objects', ...GZIP },
  { title: 'Parquet, 250 MB objects, all columns', ...PARQUET, fetchedShare: 1 },
  { title: 'Parquet, 3 columns of 16', ...PARQUET, fetchedShare: 3 / 16 },
];

function slicesOf({ extension, objectBytes: size, storedBytes = TERABYTE, fetchedShare, s3 }: Scenario): Slice[] {
  const uri = `s3://data/object.${extension}`;
  const fetchedBytes = fetchedShare && fetchedShare * size;
  const slice = { file: { uri, name: uri, size, version: '', s3 }, start: 0, end: size, fetchedBytes };
  return Array.from({ length: storedBytes / size }, () => slice);
}

export const model: Suite = {
  description: 'modelled time and cost for 1 TB on Lambda, beside Athena',
  async run() {
    const estimates = SCENARIOS.map((scenario) => {
      const { title, memoryMegabytes = DEFAULT_MEMORY_MEGABYTES, storedBytes = TERABYTE, fetchedShare = 1 } = scenario;
      const slices = slicesOf(scenario);
      const sizing = sizeForLambda([{ slices }], scenario, memoryMegabytes);
      const workers = { ...sizing, memoryMegabytes, location: 'region' as const };
      const estimate = estimateJob(planPartitions([{ slices }], sizing), workers, slices.length / KEYS_PER_LISTING);
      const athenaDollars = (PRICES.athenaTerabyte * storedBytes * fetchedShare) / TERABYTE;
      return { title, ...sizing, ...estimate, athenaDollars };
    });
    const rows = estimates.map(({ title, concurrency, seconds, bill, athenaDollars }) => [
      title,
      formatCount(concurrency),
      formatCount(bill.invocations),
      formatCount(bill.s3Gets),
      `${Math.round(seconds)} s`,
      `$${bill.dollars.toFixed(2)}`,
      `$${athenaDollars.toFixed(2)}`,
    ]);
    return {
      title: 'Model: 1 TB on Lambda',
      tables: [[['Input', 'Concurrency', 'Invocations', 'GETs', 'Time', 'Cost', 'Athena’s scan'], ...rows]],
      targets: [],
      notes: [
        'Modelled by src/aws/model.ts, not measured on AWS. Athena also pays for requests, retrieval and transfer.',
      ],
      figures: estimates,
    };
  },
};
