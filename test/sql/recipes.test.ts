// Runs the queries of docs/sql.md as they stand there.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { aggregateNames, functionNames } from '../../src/query/functions/catalogue.js';
import { WINDOW_ONLY_FUNCTIONS } from '../../src/query/sql/bind/expressions.js';
import { ROOT } from '../support/cli.js';
import { database } from './support.js';

const PAGE = readFileSync(`${ROOT}docs/sql.md`, 'utf8');
const RECIPES = [...PAGE.matchAll(/```sql\n(.*?)```/gs)].map(([, query]) => query!);

const request = (time: string, status: number, seconds: string, bytes: number, path: string) =>
  `https ${time} app/web/1a 192.0.2.1:2817 10.0.0.1:80 0.000 ${seconds} 0.000 ${status} ${status} 34 ${bytes} ` +
  `"GET https://example.com:443${path} HTTP/1.1" "curl/8.5.0" - - - "Root=1-5" "-" "-" 1 ${time} "forward" "-" "-" "-" "-" "-" "-"\n`;
const event = (eventName: string, sourceIPAddress: string, bucketName: string, errorCode?: string) => ({
  ...{
    eventVersion: '1.09',
    userIdentity: { type: 'IAMUser', arn: 'arn:aws:iam::1:user/ci' },
    eventTime: '2026-03-04T01:00:00Z',
  },
  ...{ eventSource: 's3.amazonaws.com', eventName, sourceIPAddress, requestParameters: { bucketName }, errorCode },
});
const inspected = (second: number, action: string, clientIp: string, host: string) =>
  `${JSON.stringify({
    timestamp: Date.UTC(2026, 2, 4, 1, 0, second),
    action,
    httpRequest: {
      clientIp,
      headers: [
        { name: 'Host', value: host },
        { name: 'Accept', value: '*/*' },
      ],
    },
  })}\n`;

const FILES = {
  'alb/2026/03/03/a.log.gz': gzipSync(request('2026-03-03T23:00:00Z', 504, '9.000', 5, '/cart')),
  'alb/2026/03/04/a.log.gz': gzipSync(
    request('2026-03-04T01:10:00Z', 200, '0.250', 100, '/item/1') +
      request('2026-03-04T01:20:00Z', 502, '1.500', 10, '/item/22?a=1') +
      request('2026-03-04T01:30:00Z', 200, '0.100', 20, '/cart'),
  ),
  'trail/2026/03/04/a.json.gz': gzipSync(
    JSON.stringify({
      Records: [event('GetObject', '10.1.2.3', 'logs'), event('PutObject', '192.0.2.9', 'site', 'AccessDenied')],
    }),
  ),
  'waf.log':
    inspected(1, 'ALLOW', '192.0.2.1', 'a.example') +
    inspected(299, 'BLOCK', '192.0.2.1', 'b.example') +
    inspected(300, 'BLOCK', '192.0.2.1', 'b.example'),
  'costs.csv': `line_item_usage_account_id,line_item_product_code,line_item_usage_start_date,line_item_unblended_cost
011111111111,AmazonS3,2026-02-10T00:00:00Z,1.25
011111111111,AmazonS3,2026-03-10T00:00:00Z,1.75
222222222222,AmazonEC2,2026-03-11T00:00:00Z,1
`,
  'teams.csv': 'account,team\n011111111111,data\n',
};

const ANSWERS = [
  ['2026-03-04T01:00:00Z|33.3|1.5'],
  ['/item/N|2|110', '/cart|2|25'],
  [
    '2026-03-04T01:20:00Z|192.0.2.1|https://example.com:443/item/22?a=1',
    '2026-03-03T23:00:00Z|192.0.2.1|https://example.com:443/cart',
  ],
  ['arn:aws:iam::1:user/ci|PutObject|1|2026-03-04T01:00:00Z'],
  ['site'],
  ['2026-03-04T01:00:00Z|192.0.2.1|2', '2026-03-04T01:05:00Z|192.0.2.1|1'],
  ['b.example|2'],
  ['AmazonEC2|2026-03|1|null', 'AmazonS3|2026-02|1.25|null', 'AmazonS3|2026-03|1.75|0.5'],
  ['data|0.75', 'unassigned|0.25'],
];

test('every recipe gives its answer', async () => {
  const { lines } = database(FILES);
  const answers = [];
  for (const recipe of RECIPES) answers.push(await lines(recipe));
  expect(answers).toEqual(ANSWERS);
});

test('every function that the page lists exists', () => {
  const section = PAGE.slice(PAGE.indexOf('| Family'), PAGE.indexOf('Aggregates take'));
  const listed = [...section.matchAll(/`(\w+)`/g)].map(([, name]) => name!);
  const known = [...functionNames(), ...aggregateNames(), ...WINDOW_ONLY_FUNCTIONS];
  expect(listed.length).toBeGreaterThan(100);
  expect(listed.filter((name) => !known.includes(name))).toEqual([]);
});
