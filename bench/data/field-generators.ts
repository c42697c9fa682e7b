// Inputs shaped as they lie in people's buckets. `share` is how far through its input a record is, from 0 to 1.
import type { Random } from './random.js';

export interface FieldSource {
  header?: string;
  /** Lines with their line ends, or the content of one object. */
  piece(share: number): string;
}

const WEEK_START = Date.UTC(2026, 2, 2);
const WEEK_MILLISECONDS = 7 * 86_400_000;
const RECORDS_PER_PIECE = 2000;

function many<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

function hex(random: Random, digits: number): string {
  const words = many(Math.ceil(digits / 8), () =>
    random
      .below(2 ** 32)
      .toString(16)
      .padStart(8, '0'),
  );
  return words.join('').slice(0, digits);
}

function uuid(random: Random): string {
  return hex(random, 32).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function address(random: Random): string {
  return `10.${random.below(256)}.${random.below(256)}.${random.below(256)}`;
}

export function moment(random: Random, share: number): string {
  return new Date(WEEK_START + share * WEEK_MILLISECONDS + random.below(1000)).toISOString();
}

function lines(line: (share: number) => string): FieldSource['piece'] {
  return (share) => many(RECORDS_PER_PIECE, () => `${line(share)}\n`).join('');
}

export function loadBalancerLog(random: Random): FieldSource {
  const clients = many(100_000, () => address(random));
  const targets = many(20, () => address(random));
  const agents = many(300, (index) => {
    const system = random.pick(['X11; Linux x86_64', 'Windows NT 10.0; Win64; x64']);
    return `Mozilla/5.0 (${system}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${40 + index}.0.0.0 Safari/537.36`;
  });
  const paths = many(
    50_000,
    () => `/${random.pick(['api', 'shop', 'static', 'account'])}/${random.word(3, 8)}/${random.word(4, 12)}`,
  );
  const line = (share: number): string => {
    const time = moment(random, share).replace('Z', `${String(random.below(1000)).padStart(3, '0')}Z`);
    const target = `${random.pick(targets)}:80`;
    const status = random.pick([200, 200, 200, 200, 200, 200, 304, 404, 500, 502]);
    return [
      `https ${time} app/web/50dc6c495c0c9188 ${random.zipf(clients)}:${1024 + random.below(64_000)} ${target}`,
      `0.00${random.below(3)} ${(random.fraction() ** 4 * 3).toFixed(3)} 0.000 ${status} ${status}`,
      `${random.below(2000)} ${random.below(100_000)} "${random.pick(['GET', 'GET', 'POST'])}`,
      `https://www.example.com:443${random.zipf(paths)}${random.below(3) ? '' : `?id=${random.below(1e6)}`} HTTP/1.1"`,
      `"${random.zipf(agents)}" ECDHE-RSA-AES128-GCM-SHA256 TLSv1.2`,
      'arn:aws:elasticloadbalancing:us-east-1:123456789012:targetgroup/web/73e2d6bc24d8a067',
      `"Root=1-${hex(random, 8)}-${hex(random, 24)}" "www.example.com" "session-reused" 1 ${time} "forward" "-" "-"`,
      `"${target}" "${status}" "-" "-" TID_${hex(random, 32)}\n`,
    ].join(' ');
  };
  return { piece: (share) => many(500 + random.below(4000), () => line(share)).join('') };
}

export function cloudTrail(random: Random): FieldSource {
  const calls = many(400, () => ({
    eventSource: `${random.word(2, 3)}.amazonaws.com`,
    eventName: random.pick(['Get', 'List', 'Put']) + random.word(5, 12),
  }));
  const roles = many(200, () => `arn:aws:sts::123456789012:assumed-role/${random.word(6, 14)}/${random.word(4, 9)}`);
  const sources = many(3000, () => address(random));
  const values = [
    () => random.word(5, 40),
    () => random.below(1000),
    () => many(random.below(3), () => ({ key: random.word(3, 9), value: random.word(3, 20) })),
  ];
  const parameter = (): [string, unknown] => [
    random.pick(['name', 'key', 'filter', 'limit', 'tags', 'id']),
    random.pick(values)(),
  ];
  const parameters = (): object | null =>
    random.below(5) ? Object.fromEntries(many(1 + random.below(5), parameter)) : null;
  const identity = (share: number): object =>
    random.below(4)
      ? {
          type: 'AssumedRole',
          principalId: hex(random, 20),
          arn: random.zipf(roles),
          accountId: '123456789012',
          sessionContext: { attributes: { creationDate: moment(random, share), mfaAuthenticated: 'false' } },
        }
      : { type: 'AWSService', invokedBy: 'events.amazonaws.com' };
  const resource = (): object => ({
    type: 'AWS::S3::Object',
    ARN: `arn:aws:s3:::${random.word(4, 9)}/${random.word(5, 30)}`,
  });
  const event = (share: number): object => ({
    eventVersion: '1.09',
    userIdentity: identity(share),
    eventTime: `${moment(random, share).slice(0, 19)}Z`,
    ...random.zipf(calls),
    awsRegion: 'us-east-1',
    sourceIPAddress: random.zipf(sources),
    userAgent: `aws-sdk-js/3.${random.below(50)}.0 ua/2.1 os/linux lang/js md/nodejs`,
    ...(random.below(12) === 0 && {
      errorCode: random.pick(['AccessDenied', 'Throttling', 'NoSuchKey']),
      errorMessage: `"${random.word(5, 20)}" was refused`,
    }),
    requestParameters: parameters(),
    responseElements: random.below(4) ? null : parameters(),
    requestID: uuid(random),
    eventID: uuid(random),
    readOnly: random.below(3) > 0,
    ...(random.below(2) === 0 && { resources: many(1 + random.below(2), resource) }),
    eventType: 'AwsApiCall',
    recipientAccountId: '123456789012',
  });
  return { piece: (share) => JSON.stringify({ Records: many(5 + random.below(200), () => event(share)) }) };
}

/** Nested events of many shapes, with prose in them. */
export function activity(random: Random): FieldSource {
  const vocabulary = many(20_000, () => random.word(2, 9));
  const prose = (most: number): string =>
    many(
      1 + random.below(most),
      () => random.zipf(vocabulary) + (random.below(30) ? '' : random.pick(['\n', '"', ' é'])),
    ).join(' ');
  const people = many(200_000, () => random.word(5, 14));
  const projects = many(100_000, () => `${random.word(4, 12)}/${random.word(4, 18)}`);
  const person = (): object => {
    const login = random.zipf(people);
    return { id: random.below(1e8), login, url: `https://example.com/users/${login}` };
  };
  const payloads = {
    Push: () => ({
      size: 1 + random.below(9),
      ref: 'main',
      commits: many(1 + random.below(3), () => ({ sha: hex(random, 40), author: person(), message: prose(20) })),
    }),
    Issue: () => ({
      action: random.pick(['opened', 'closed']),
      issue: {
        title: prose(8),
        user: person(),
        labels: many(random.below(3), () => random.word(3, 9)),
        body: prose(200),
      },
    }),
    Comment: () => ({ comment: { user: person(), body: prose(80) } }),
    Star: () => ({ action: 'started' }),
  };
  const event = (share: number): string => {
    const type = random.pick(['Push', 'Push', 'Push', 'Issue', 'Comment', 'Star'] as const);
    return JSON.stringify({
      id: String(random.below(2 ** 32)),
      type,
      actor: person(),
      repo: { id: random.below(1e8), name: random.zipf(projects) },
      payload: payloads[type](),
      created_at: moment(random, share),
      ...(random.below(4) === 0 && { org: person() }),
    });
  };
  return { piece: lines(event) };
}

/** As pandas writes it: an index, UUIDs, and doubles with all their digits. */
export function metrics(random: Random): FieldSource {
  const users = many(1_000_000, () => uuid(random));
  const hosts = many(500, (index) => `${random.word(4, 9)}-${index}.internal.example.com`);
  let row = 0;
  const line = (share: number): string =>
    [
      row++,
      moment(random, share).replace('T', ' ').slice(0, 23),
      random.pick(users),
      random.pick(hosts),
      random.pick(['eu', 'us', 'ap', 'sa']),
      (random.fraction() + random.fraction() / 2 ** 32) ** 3 * 1000,
    ].join();
  return { header: ',time,user,host,region,value\n', piece: lines(line) };
}

export function applicationLog(random: Random): FieldSource {
  const routes = many(200, () => `/${random.word(3, 8)}/${random.word(4, 12)}`);
  const message = (): string =>
    random.below(3)
      ? `request ${hex(random, 16)} ${random.zipf(routes)} took ${random.below(2000)}ms`
      : `cache ${random.word(4, 9)} refreshed with ${random.below(9999)} entries`;
  const line = (share: number): string =>
    `${moment(random, share)} ${random.pick(['INFO', 'INFO', 'INFO', 'WARN'])} [worker-${random.below(16)}] ${message()}`;
  return { piece: lines(line) };
}
