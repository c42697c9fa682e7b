// Every form in which people have their files gives the result of its clean twin, wherever partitions are cut.
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { runInKernel } from '../support/kernel-run.js';
import { expectRefusal, expectRows, FILLER, FILLER_ROWS, type Options, read, type Text } from './reading.js';
import { accessLine, albLine, cloudFrontFile, legacy, REAL_ZSTD, s3Line, storedZstd } from './samples.js';

const CLEAN = 'k,v\ncafé,1.5\ntea,4\ncafé,2.25\n';
const BY_SUM = { by: 'k', sum: 'v' };
const TWO_KEYS = ['café|2|3.75', 'tea|1|4'];

describe('the same table', () => {
  test.each<[string, Text, Options?]>([
    ['clean', CLEAN],
    ['in gzip members', Buffer.concat([gzipSync(CLEAN.slice(0, 9)), gzipSync(CLEAN.slice(9))])],
    ['in zstd', storedZstd(CLEAN, 7)],
    ['with a byte-order mark before a quoted header', `\ufeff${CLEAN.replace('k,v', '"k","v"')}`],
    ['in UTF-16LE', iconv.encode(`\ufeff${CLEAN}`, 'utf-16le')],
    ['in UTF-16BE', iconv.encode(`\ufeff${CLEAN}`, 'utf-16be')],
    ['in UTF-16 with no byte-order mark', iconv.encode(CLEAN, 'utf-16le')],
    ['in UTF-32', iconv.encode(`\ufeff${CLEAN}`, 'utf-32le')],
    [
      "as Excel's Unicode text",
      iconv.encode(`\ufeff${CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf-16le'),
    ],
    ['in Windows-1252', legacy(CLEAN)],
    ['in Mac Roman', iconv.encode(CLEAN, 'macintosh'), { encoding: 'macintosh' }],
    ['in a DOS code page', iconv.encode(CLEAN, 'cp850'), { encoding: 'cp850' }],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['with CR CR LF', 'v,k\r\r\n1.5,café\r\r\n4,tea\r\r\n2.25,café\r\r\n'],
    ['with mixed line ends and none at the end', 'v,k\r\n1.5,café\n4,tea\r\n2.25,café'],
    ['with semicolons and decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',')],
    ['with tabs', CLEAN.replaceAll(',', '\t')],
    ['with pipes', CLEAN.replaceAll(',', '|')],
    ['with a sep= line', `sep=:\r\n${CLEAN.replaceAll(',', ':')}`],
    ['below a title', `March report\nAll shops, net\n\n${CLEAN}`],
    ['below comments', `# exported today\n# by: k, v\n${CLEAN}`],
    ['with empty rows', `\n,\n${CLEAN.replace('tea', '\n,\n  \n"",""\ntea')},\n\n`],
    ['with trailing delimiters', CLEAN.replaceAll('\n', ',,\n')],
    ['with a header in capitals, padded', CLEAN.replace('k,v', 'K, V ')],
    ['aligned with spaces', 'k     , v\ncafé  , 1.5\n"tea" , 4\n café , 2.25\n'],
    ['with every field quoted', CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ['in single quotes', CLEAN.replace(/[^,\n]+/g, "'$&'")],
    ['with duplicate names that the job does not use', 'x,k,x,v\n1,café,1,1.5\n1,tea,1,4\n1,café,1,2.25\n'],
    ['joined from two exports', '\ufeffk,v\ncafé,1.5\n\ufeffk,v\ntea,4\ncafé,2.25\n'],
    ['as psql prints it', '  k   |  v\n------+------\n café | 1.5\n tea  | 4\n café | 2.25\n'],
    ['in Markdown', '| k | v |\n|---|--:|\n| café | 1.5 |\n| tea | 4 |\n| café | 2.25 |\n'],
    ['with backslashes before its quotes', 'k,v,x\ncafé,1.5,"a \\"b\\", c"\ntea,4,"12\\""\ncafé,2.25,"d\\\\"\n'],
    ['below a title as wide as itself', `Report,March\n${CLEAN}`],
    ['below a long preface', 'Some note\n'.repeat(50) + CLEAN],
    ['with spaces, as VPC flow logs are', CLEAN.replaceAll(',', ' ')],
    ['with no header', CLEAN.slice(4), { columns: ['k', 'v'] }],
    ['with its header renamed', CLEAN.replace('k,v', 'a,b'), { columns: ['k', 'v'], header: true }],
  ])('%s', async (_, content, options) => {
    await expectRows(content, { ...BY_SUM, ...options }, TWO_KEYS);
    await expectRows(content, { ...BY_SUM, ...options }, TWO_KEYS, 'no-extension');
  });
});

describe('tables', () => {
  test('say that they seem to have no header', () => expectRefusal(CLEAN.slice(4), {}, /no header.*--columns/));

  test.each([
    'a@example.com,x\nb@example.com,y\n',
    'A001,x\nA002,y\n',
    'x,true\ny,false\n',
    'x,NA\ny,2\n',
    '/a,GET\n/b,PUT\n',
  ])('say so of %j too', (content) => expectRefusal(content, {}, /no header/));

  test('of text alone skip a title that is set apart', () =>
    expectRows('Staff, 2026\n\nk,j\na,x\nb,y\n', { by: 'k' }, ['a|1', 'b|1']));

  test('with backslash escapes in their only row are found below a title', () =>
    expectRows('Report\nk;v\n"a \\"x\\"";1,5\n', { sum: 'v' }, ['1|1.5']));

  test('undo backslash escapes wherever reads end', async () => {
    const content = `k,v\n${'"a\\"\\\\",1\n'.repeat(10_000)}`;
    const { rows } = await runInKernel({ 'a.csv': content }, { by: 'k' }, { readSize: 7 });
    expect(rows).toEqual([['a"\\\\', '10000']]);
  });

  test('keep tab-separated quotes that come after the first rows', () =>
    expectRows(`k\tv\n${'a\t1\n'.repeat(50)}"Hi" there\t1\n`, { by: 'k' }, ['a|50', '"Hi" there|1']));

  test('do not take a value for the field that the job misnames', async () => {
    await expectRefusal(CLEAN, { by: 'tea' }, /unknown field "tea"/);
    await expectRefusal('k,j\na,x\nb,y\n', { by: 'a' }, /unknown field "a"/);
  });

  test('say how to name a function or several fields', async () => {
    await expectRefusal(CLEAN, { by: 'week(k)' }, /functions are lower/);
    await expectRefusal(CLEAN, { by: 'k,v' }, /--by a --by b/);
  });

  test('are lines or words after all if the job asks for those', async () => {
    await expectRows('ann,lee\nbo,li\n', { by: 'line' }, ['ann,lee|1', 'bo,li|1'], 'a.txt');
    await expectRows('a b a\n', { by: 'word' }, ['a|2', 'b|1'], 'a.txt');
  });

  test('warn of a header that --columns makes data', async () => {
    expect((await read(CLEAN, { columns: ['a', 'b'] })).notices).toContain('--header');
  });

  test('make the user choose between duplicate names', async () => {
    await expectRefusal('v,v\n1,2\n', { sum: 'v' }, /v_1, v_2/);
    await expectRows('v,v\n1,2\n', { sum: 'v_2' }, ['1|2']);
  });

  test('keep the quotes of a tab-separated file that has no quoting', () =>
    expectRows('k\tv\n"Hi" there\t1\n"open\t2\nx\t4\n', BY_SUM, ['"Hi" there|1|1', '"open|1|2', 'x|1|4']));

  test('keep spaces that are no padding', () => expectRows('k,v\n a,1\na,2\n', BY_SUM, [' a|1|1', 'a|1|2']));

  test('stream from zstd', () => expectRows(REAL_ZSTD, BY_SUM, ['tea|100000|150000']));

  test('fail by name when their gzip is cut short', () =>
    expectRefusal(gzipSync(`k,v\n${FILLER}`).subarray(0, -9), BY_SUM, /a\.csv.*cut short/));
});

describe('legacy bytes', () => {
  const deep = Buffer.concat([Buffer.from(`k,v\n${FILLER}`), legacy('é,1\nè,2\n€,4\n'), Buffer.from('é,8\n')]);

  test('deep in a UTF-8 file keep their keys apart and are counted', async () => {
    const rows = [`tea|${FILLER_ROWS}|0`, 'é|2|9', 'è|1|2', '€|1|4'];
    expect(await read(deep, BY_SUM)).toMatchObject({ rows, legacy: 3 });
  });

  test('are refused where UTF-8 was asked for', () =>
    expectRefusal(deep, { ...BY_SUM, encoding: 'utf-8' }, /--encoding/));

  test('in the head are announced, since the code page is a guess', async () => {
    expect(await read(legacy('€,v\n€,1\n'), { by: '€' })).toMatchObject({
      rows: ['€|1'],
      notices: expect.stringContaining('--encoding'),
    });
    expect((await read(legacy(CLEAN), { encoding: 'latin1' })).notices).toBe('');
  });

  test('in other scripts are read through --encoding', async () => {
    await expectRows(iconv.encode('k,v\nчай,1\n', 'cp1251'), { by: 'k', encoding: 'cp1251' }, ['чай|1']);
    await expectRows(iconv.encode('k|v\nポ表|1\n', 'sjis'), { by: 'k', encoding: 'shift_jis' }, ['ポ表|1']);
  });
});

describe('JSON', () => {
  const objects = [
    { k: 'café', v: 1.5 },
    { v: 4, k: 'tea', x: [{ k: '}{' }] },
    { k: 'café', v: '2.25' },
  ];
  const each = (indent?: number) => objects.map((object) => JSON.stringify(object, null, indent));

  test.each<[string, Text]>([
    ['in lines', each().join('\n')],
    ['in lines, with a byte-order mark, CRLF and blank lines', `\ufeff${each().join('\r\n\r\n')}\r\n`],
    ['joined with no newline', each().join('')],
    ['joined, in gzip', gzipSync(each().join(''))],
    ['indented', each(2).join('\n')],
    ['in lines that end in commas', each().join(',\n')],
    ['as an array', JSON.stringify(objects)],
    ['as an indented array in UTF-16', Buffer.from(`\ufeff${JSON.stringify(objects, null, '\t')}`, 'utf16le')],
    ['as an array of one object a line', `[\n${each().join(',\n')}\n]\n`],
  ])('%s', (_, content) => expectRows(content, BY_SUM, TWO_KEYS, 'events'));

  test('whose strings settle their own decimal separator and date order', () =>
    expectRows(
      '{"t":"04/03/2026","v":"1.200"}\n{"t":"25/03/2026","v":"1.200,5"}\n{"t":"05/03/2026","v":0.25}\n',
      { by: 'month(t)', sum: 'v' },
      ['2026-03-01T00:00:00Z|3|2400.75'],
      'events',
    ));

  test('that wraps its records in one object says so', async () => {
    expect((await read('{"Rows":[{"v":1},{"v":2}]}', {}, 'events')).notices).toContain('--root Rows');
  });

  test('with keys that hold dots', () =>
    expectRows(
      '{"a.b":{"c":1}}\n{"a":{"b.c":2}}\n{"a":{"b":{"c":100}},"a.b.c":4}\n',
      { sum: 'a.b.c' },
      ['3|7'],
      'events',
    ));
});

describe('logs', () => {
  const expectLog = (content: string, options: Options, rows: string[]) => expectRows(content, options, rows, 'a.log');

  test('of web servers, with IPv6 hosts and extra fields', () =>
    expectLog(
      accessLine({ host: '2001:db8::1', rest: '7 "-" "curl/8" "198.51.100.1" 0.003' }) + accessLine({ rest: '-' }),
      { by: ['host', 'agent', 'hour(time)'], sum: 'bytes' },
      ['192.0.2.1|null|2026-03-03T10:00:00Z|1|0', '2001:db8::1|curl/8|2026-03-03T10:00:00Z|1|7'],
    ));

  test('of web servers, with a virtual host first', () =>
    expectLog(`example.com:443 ${accessLine()}`, { by: ['vhost', 'host', 'user'] }, ['example.com:443|192.0.2.1|-|1']));

  test('of a load balancer, with extra fields, -1 and spaces in the URL', () =>
    expectLog(
      albLine({ extra: ' TID_1 "-" "-" "-" new "and newer"' }) +
        albLine({ target: '- -1 -1 -1 503 -', url: 'http://x/a b' }),
      { by: ['request_url', 'client_ip', 'elb_status_code', 'conn_trace_id'], min: 'target_processing_time' },
      ['http://example.com:80/|192.0.2.1|200|TID_1|1|0.25', 'http://x/a b|192.0.2.1|503|null|1|null'],
    ));

  test('of CloudFront, joined together with different fields', () =>
    expectLog(
      cloudFrontFile('date sc-bytes cs(User-Agent)', '2026-03-03 1 a') +
        cloudFrontFile('cs(User-Agent) c-ip sc-bytes', 'a ::1 2'),
      { by: 'cs(User-Agent)', sum: 'sc-bytes' },
      ['a|2|3'],
    ));

  test('of CloudFront, by the hour', () =>
    expectLog(
      cloudFrontFile('date time sc-bytes', '2026-03-03 10:20:30 1'),
      { by: ['hour(timestamp)', 'date', 'time', 'sc-bytes'] },
      ['2026-03-03T10:00:00Z|2026-03-03|10:20:30|1|1'],
    ));

  test('of a classic load balancer', () =>
    expectLog(albLine().replace(/^http | arn:.*/g, ''), { by: ['elb_status_code', 'user_agent'] }, [
      '200|curl/8 (x)|1',
    ]));

  test('of S3, with unescaped quotes', () =>
    expectLog(
      s3Line({ request: '"GET /a" b HTTP/1.1"', referer: '"http://x/"y""', agent: '"Tab 8" x"' }) +
        s3Line({ request: '-', referer: '-', agent: '-', sent: '-' }),
      { by: ['request_uri', 'referer', 'user_agent', 'tls_version'], sum: 'bytes_sent' },
      ['-|-|-|TLSv1.2|1|0', 'GET /a" b HTTP/1.1|http://x/"y"|Tab 8" x|TLSv1.2|1|113'],
    ));

  test('of any other kind, through --pattern', () =>
    expectLog('é took 12ms\nidle\né took 30ms\n', { pattern: '(?<k>.) took (?<v>\\d+)ms', ...BY_SUM }, ['é|2|42']));
});
