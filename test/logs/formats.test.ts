// Each kind of log is recognised with no flags, and gives the same answer at every partition size.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { withKindsChecked } from '../../src/protocol/diagnostics.js';
import { peekInput } from '../../src/task/peek.js';
import { expectRefusal, expectRows, type Options, read, type Text } from '../input/reading.js';
import { accessLine, albLine } from '../input/samples.js';
import { runInKernel } from '../support/kernel-run.js';
import { memoryStorage } from '../support/memory-storage.js';

const rowsOf = (content: Text, options: Options, rows: string[]) => expectRows(content, options, rows, 'a.log');
const json = (value: unknown) => JSON.stringify(value);
const TIME = '2026-03-03T10:00:00.123Z';
const FLOW_HEADER =
  'version account-id interface-id srcaddr dstaddr srcport dstport protocol packets bytes start end action log-status\n';
const flow = (bytes: number) =>
  `2 111122223333 eni-0a1 192.0.2.1 192.0.2.2 443 5000 6 1 ${bytes} 1772532000 1772532060 ACCEPT OK\n`;
const trail = (...names: string[]) =>
  json({ Records: names.map((eventName) => ({ eventVersion: '1.09', userIdentity: { type: 'Root' }, eventName })) });
const delivery = (logGroup: string, messages: string[], messageType = 'DATA_MESSAGE') =>
  gzipSync(json({ messageType, logGroup, logEvents: messages.map((message) => ({ id: '1', timestamp: 1, message })) }));

describe('AWS', () => {
  test('CloudTrail, under either spelling, with keys that no record has', async () => {
    await rowsOf(trail('Get', 'Get') + trail() + trail('Put'), { by: 'eventName' }, ['Get|2', 'Put|1']);
    await rowsOf(trail('Get'), { by: ['useridentity.type', 'errorcode'] }, ['Root|null|1']);
    await rowsOf(trail('Get', 'Put'), {}, ['2']);
    await rowsOf(trail(), {}, ['0']);
    await rowsOf(trail('Get', 'Put'), { root: '.' }, ['1']);
  });

  test('CloudWatch Logs through Firehose', async () => {
    const control = delivery('', ['probe'], 'CONTROL_MESSAGE');
    const content = Buffer.concat([control, delivery('a', ['{"v":1}', '{"v":2}']), delivery('b', ['{"v":4}'])]);
    await rowsOf(content, { by: 'logGroup', sum: 'v' }, ['a|2|3', 'b|1|4']);
    await rowsOf(content, {}, ['3']);
    await rowsOf(delivery('a', [flow(1), flow(2)]), { sum: 'bytes' }, ['2|3']);
  });

  test("an export of a Lambda function's log", async () => {
    const lines = ['START RequestId: 1 Version: $LATEST', `${TIME}\t1\tINFO\t{"v":3}`, 'REPORT RequestId: 1\tA\tB\tC'];
    const content = lines.map((line) => `${TIME} ${line}\n`).join('');
    await rowsOf(content, { by: 'level', sum: 'v' }, ['INFO|1|3']);
    await rowsOf(content, { where: 'message contains "RequestId"' }, ['2']);
  });

  test('flow logs, joined, without a header, and with other fields', async () => {
    await rowsOf(FLOW_HEADER + flow(1) + FLOW_HEADER + flow(2), {}, ['2']);
    await rowsOf(flow(1) + flow(2), { by: 'log_status', sum: 'numbytes' }, ['OK|2|3']);
    await rowsOf('bytes srcaddr\n5 192.0.2.1\n- -\n', { sum: 'bytes' }, ['2|5']);
    await expectRefusal(`${FLOW_HEADER}${flow(1)}version srcaddr\n`, {}, /joins logs with different fields/);
  });

  test('a network load balancer', () => {
    const line =
      'tls 2.0 2026-03-03T10:00:00 net/a/1 g3d4 192.0.2.1:51341 10.0.0.1:443 5 2 98 246 - arn:cert - ' +
      'ECDHE-RSA-AES128-SHA tlsv12 - example.com h2 h2 "h2","http/1.1" 2026-03-03T09:59:59\n';
    return rowsOf(line + line, { by: ['client_ip', 'target_port'], sum: 'tcp_connection_time_ms' }, [
      '192.0.2.1|443|2|10',
    ]);
  });

  test("CloudFront's plain and JSON output, and WAF", async () => {
    const plain = 'date\ttime\tx-edge-location\tsc-bytes\n2026-03-03\t10:00:00\tDUB2\t7\n';
    await rowsOf(plain + plain, { by: 'hour(timestamp)', sum: 'bytes' }, ['2026-03-03T10:00:00Z|2|14']);
    await rowsOf('{"sc-status":"200","sc-bytes":"7"}\n', { by: ['status', 'sc_status'], sum: 'bytes' }, [
      '200|200|1|7',
    ]);
    const waf = json({ webaclId: 'a', terminatingRuleId: 'b', httpRequest: { clientIp: '192.0.2.1' } });
    await rowsOf(waf, { by: 'httprequest.clientip' }, ['192.0.2.1|1']);
  });

  test("a cost report under Athena's names", () =>
    expectRows('lineItem/ProductCode,lineItem/UnblendedCost\nS,0.5\n', { sum: 'line_item_unblended_cost' }, ['1|0.5']));
});

describe('a root', () => {
  const page = json({ page: 2, meta: { x: [1] }, data: { items: [{ v: 1 }, { v: 2 }] }, next: null });

  test('is named, or found by the fields', async () => {
    await rowsOf(page, { root: 'data.items' }, ['2']);
    await rowsOf(page, { by: 'page', sum: 'v' }, ['2|2|3']);
    await rowsOf(page, { sum: 'page' }, ['1|2']);
    await rowsOf(json({ a: [{ b: [{ v: 1 }] }, { b: [{ v: 2 }, { v: 4 }] }] }), { root: 'a.b', sum: 'v' }, ['3|7']);
  });

  test('that is absent or cut short is malformed', async () => {
    expect(await read(page + '{"error":1}', { root: 'data.items' }, 'a')).toMatchObject({ rows: ['2'], malformed: 1 });
    expect(await read('{"data":[{"v":1},{"v":', { root: 'data' }, 'a')).toMatchObject({ rows: ['1'], malformed: 1 });
  });

  test('is streamed, and keeps its envelope across buffers', async () => {
    const content = json({ page: 'first', data: Array.from({ length: 20_000 }, () => ({ v: 1 })) });
    const { rows } = await runInKernel({ a: content }, { by: 'page', sum: 'v' }, { bufferSize: 999 });
    expect(rows).toEqual([['first', '20000', '20000']]);
  });
});

const PREFIXES = [
  'Mar  3 10:00:00 web1 app[12]: ',
  '<190>Mar 13 10:00:00 web1 app: ',
  `<34>1 ${TIME} web1 app 12 - [a b="]"] `,
  '2026-03-03T10:00:00.123456+01:00 web1 app[12]: ',
  'web-1  | ',
  `web-1  | ${TIME} `,
  `${TIME} stdout F `,
  '[pod/web-5d/app] ',
  `${TIME}\t0a1b-2c\tINFO\t`,
  `[INFO]\t${TIME}\t0a1b-2c\t`,
];
const wrappers = [
  ...PREFIXES.map((prefix) => [prefix, (line: string) => prefix + line] as const),
  ['Docker', (line: string) => `${json({ log: line, stream: 'stdout', time: TIME })}\n`] as const,
];

test.each(wrappers)('lines within %j', async (_, wrap) => {
  await rowsOf(wrap(accessLine()).repeat(2), { by: 'host', sum: 'bytes' }, ['192.0.2.1|2|14']);
  await rowsOf(wrap(accessLine()).repeat(2), { format: 'access-log', by: 'host' }, ['192.0.2.1|2']);
  await rowsOf(wrap('{"k":"a\\"b","v":2}\n').repeat(2), { by: 'k', sum: 'v' }, ['a"b|2|4']);
  await rowsOf(wrap('k="a b" v=2\n').repeat(2), { by: 'k', sum: 'v' }, ['a b|2|4']);
  await rowsOf(wrap('7;x\n').repeat(2), { logFormat: '$status_;$k', by: 'k' }, ['x|2']);
  const cut = wrap('{"v":2}\n').repeat(2) + wrap('{"v":2,"k":"a\n');
  expect(await read(cut, { sum: 'v' }, 'a.log')).toMatchObject({ rows: ['2|4'], malformed: 1 });
});

test('syslog', async () => {
  const content = '<34>Mar  3 10:00:00 web1 sshd[7]: a: b\nMar  3 10:00:01 web2 -- MARK --\n';
  await rowsOf(content, { by: ['host', 'app', 'pid', 'severity', 'facility', 'date', 'message'] }, [
    'web1|sshd|7|crit|auth|Mar  3|a: b|1',
    'web2|null|null|null|null|Mar  3|-- MARK --|1',
  ]);
  await rowsOf(`${content}  continued\n`, {}, ['3']);
  await rowsOf(`${content}  continued\n`, { by: 'host', where: 'line contains "n"' }, ['null|1']);
});

test('Zeek', () => {
  const content = '#separator \\x09\n#path\tconn\n#fields\tts\tid.orig_h\tv\n1772532000.1\t::1\t1\n#close\tx\n';
  return rowsOf(content + content, { by: ['hour(ts)', 'id.orig_h'], sum: 'v' }, ['2026-03-03T10:00:00Z|::1|2|2']);
});

describe('--log-format', () => {
  const start = '192.0.2.1 - a b [03/Mar/2026:10:00:00 +0000] "GET /a?\\"b HTTP/1.1"';

  test('of nginx, with lists, empty values and doubled spaces', () => {
    const logFormat = `log_format main '$remote_addr - $remote_user [$time_local] "$request" ' '$status $https $upstream_response_time rt=$request_time';`;
    const content = `${start} 200 on 0.1, 0.2 : 0.3 rt=0.5\n${start}  200  - rt=1\n`;
    return rowsOf(
      content,
      { logFormat, by: ['user', 'path', 'https', 'upstream_response_time'], sum: 'request_time' },
      ['a b|/a?"b||-|1|1', 'a b|/a?"b|on|0.1, 0.2 : 0.3|1|0.5'],
    );
  });

  test('of Apache', async () => {
    const logFormat = '%h %l %u %t \\"%r\\" %>s %b %D \\"%{User-Agent}i\\"';
    const content = `${start} 200 7 1500 "curl/8"\nnonsense\n`;
    const result = await read(content, { logFormat, by: ['hour(time)', 'agent'], sum: 'duration_us' }, 'a.log');
    expect(result).toMatchObject({ rows: ['2026-03-03T10:00:00Z|curl/8|1|1500'], malformed: 1 });
  });

  test.each(['7 0.1 "-" "Mozilla/5.0"', '7 "example.com" "-" "Mozilla/5.0"'])('is named for %s', (rest) =>
    expectRefusal(accessLine({ rest }).repeat(2), { by: 'agent' }, /--log-format/),
  );
});

test('doubled spaces and zeros do no harm', async () => {
  const spaced = accessLine().replace(/ (?!\+)/g, '  ');
  await rowsOf(spaced + spaced, { by: ['user', 'path', 'agent'], sum: 'bytes' }, ['-|/a|curl/8|2|14']);
  const zeros = '\0'.repeat(300_000);
  await rowsOf(`${zeros}${accessLine()}\0\0${accessLine()}`, { by: 'host' }, ['192.0.2.1|2']);
  await rowsOf(gzipSync(`${zeros}{"v":1}\n\0{"v":2}\n`), { sum: 'v' }, ['2|3']);
  await rowsOf(zeros + accessLine().repeat(9000), { sum: 'bytes' }, ['9000|63000']);
});

test('kinds of log are not added up in silence', async () => {
  const check = async (files: Record<string, string>, options: Options) =>
    withKindsChecked((await runInKernel(files, options)).notes).notices;
  await expect(check({ a: FLOW_HEADER + flow(1), b: accessLine() }, { sum: 'bytes' })).rejects.toThrow(
    'a is a VPC flow log',
  );
  await expect(check({ a: albLine(), b: accessLine() }, {})).rejects.toThrow('mixes kinds');
  expect(await check({ a: albLine(), b: accessLine() }, { by: 'time' })).toEqual([expect.stringContaining('mixes')]);
  expect(await check({ a: accessLine(), b: 'started\n' }, {})).toEqual([expect.stringContaining('b is other text')]);
  expect(await check({ a: 'v\n1\n', b: '{"v":1}\n' }, { sum: 'v' })).toBeUndefined();
});

test.each([
  [trail('Get'), { eventName: 'Get' }],
  ['a=1 b="x\\ty" c=\\\n', { a: '1', b: 'x\ty', c: '\\' }],
  [`${TIME} stdout F {"v":[1]}\n`, { stream: 'stdout', v: [1] }],
])('peek shows the records of %j', async (content, record) => {
  const { storage, files } = memoryStorage({ a: content });
  expect((await peekInput(files[0]!, {}, storage)).records).toMatchObject([record]);
});
