import { match, strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { jobHome } from '../contenders.js';
import { CLI } from '../project.js';
import { runOnce } from '../race.js';
import { announce, atMost } from '../report.js';
import type { Suite } from '../suite.js';
import { formatBytes, formatCount, formatSeconds, MEGABYTE } from '../units.js';

const OBJECTS = 1_000_000;
const MEMORY_LIMIT_BYTES = 1000 * MEGABYTE;
const PAGE_KEYS = 1000;
const PAGE_MILLISECONDS = 100;
const ACCOUNT = '111122223333';
const SECONDS_BETWEEN_OBJECTS = 30;

/** CloudTrail's keys are among the longest that a bucket holds by the million. They ascend with `index`. */
function keyOf(index: number): string {
  const time = new Date(Date.UTC(2026, 0, 1) + index * SECONDS_BETWEEN_OBJECTS * 1000).toISOString();
  const folder = `AWSLogs/${ACCOUNT}/CloudTrail/us-east-1/${time.slice(0, 10).replaceAll('-', '/')}`;
  const minute = time.slice(0, 16).replace(/[-:]/g, '');
  return `${folder}/${ACCOUNT}_CloudTrail_us-east-1_${minute}Z_${index % 2}${hexOf(index).slice(0, 15)}.json.gz`;
}

function hexOf(index: number): string {
  return (Math.imul(index, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0').repeat(4);
}

function firstAbove(bound: string): number {
  let [low, high] = [0, OBJECTS];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (keyOf(middle) > bound) high = middle;
    else low = middle + 1;
  }
  return low;
}

function listing(query: URLSearchParams): string {
  const prefix = query.get('prefix') ?? '';
  const first = Math.max(firstAbove(prefix), firstAbove(query.get('start-after') ?? ''));
  const start = Number(query.get('continuation-token') ?? first);
  const last = firstAbove(`${prefix}\uffff`);
  const end = Math.min(last, start + PAGE_KEYS);
  let xml = end < last ? `<IsTruncated>true</IsTruncated><NextContinuationToken>${end}</NextContinuationToken>` : '';
  for (let index = start; index < end; index++) {
    xml += `<Contents><Key>${keyOf(index)}</Key><ETag>&quot;${hexOf(index)}&quot;</ETag><Size>${2000 + (index % 9000)}</Size>`;
    xml += '<StorageClass>STANDARD_IA</StorageClass></Contents>';
  }
  return `<ListBucketResult>${xml}</ListBucketResult>`;
}

export const objects: Suite = {
  description: 'the time and memory to list, plan and journal a million objects',
  async run({ cache }) {
    let listings = 0;
    const server = createServer(({ url = '' }, response) => {
      listings++;
      setTimeout(() => response.end(listing(new URLSearchParams(url.split('?')[1]))), PAGE_MILLISECONDS);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const env = {
      FANFOLD_HOME: jobHome(cache),
      AWS_ENDPOINT_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_CONFIG_FILE: devNull,
      no_proxy: '127.0.0.1',
    };
    announce(`planning ${formatCount(OBJECTS)} objects`);
    const args = [CLI, 'run', 's3://logs/AWSLogs/', '--max-cost', '0.0001'];
    const check = (_output: string, errors: string): void => match(errors, /cost limit/);
    const { seconds, peakBytes } = await runOnce(cache, { name: 'the driver', args, env, exitCode: 1, check }).finally(
      () => server.close(),
    );
    const { plan } = JSON.parse(String(execFileSync(process.execPath, [CLI, 'show', '--output', 'json'], { env })));
    strictEqual(plan.files, OBJECTS);
    const jobs = join(jobHome(cache), 'jobs');
    const journals = readdirSync(jobs, { recursive: true, encoding: 'utf8' }).filter((path) =>
      path.endsWith('journal'),
    );
    const journalBytes = statSync(join(jobs, journals[0]!)).size;
    const row = [formatCount(listings), formatSeconds(seconds), formatBytes(peakBytes), formatBytes(journalBytes)];
    return {
      title: `Objects: ${formatCount(OBJECTS)} keys of ${keyOf(0).length} bytes, listed, planned and journalled`,
      tables: [[['LIST requests', 'Time', 'Peak memory', 'Journal'], row]],
      targets: [atMost(MEMORY_LIMIT_BYTES, 'peak memory', peakBytes, formatBytes)],
      notes: [
        `A loopback store takes ${PAGE_MILLISECONDS} ms for a page. A low cost limit stops the job at its first task.`,
      ],
      figures: { listings, seconds, peakBytes, journalBytes },
    };
  },
};
