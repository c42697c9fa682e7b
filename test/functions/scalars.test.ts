// Each family against a plain model of it, on seeded arguments.
import { BlockList } from 'node:net';
import { expect, test } from 'vitest';
import { decimalText } from '../../src/kernel/exact.js';
import { call, literal } from '../../src/query/plan/expression.js';
import { type Random, seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';
import { apply, bound } from './evaluate.js';

function forSeeds(check: (random: Random) => void) {
  for (let seed = 0; seed < scaled(200, 5000); seed++) check(seeded(seed));
}

function textOf(random: Random, alphabet: string, most: number) {
  return Array.from({ length: random.below(most + 1) }, () => random.pick([...alphabet])).join('');
}

test('text functions count code points', () =>
  forSeeds((random) => {
    const text = textOf(random, random.pick(['ab, ', 'ab,é語😀 "\\\n']), 40);
    const points = [...text];
    const needle = textOf(random, 'ab,é', 1) + random.pick([...'ab,']);
    const [from, length] = [random.between(-45, 45), random.between(-1, 20)];
    const start = from < 0 ? points.length + from : from - 1;
    const part = start < 0 || length < 0 ? '' : points.slice(start, start + length).join('');
    expect(apply('length', text)).toBe(String(points.length));
    expect(apply('substr', text, from, length)).toBe(part);
    expect(apply('reverse', text)).toBe(points.toReversed().join(''));
    expect(apply('upper', text)).toBe(text.toUpperCase());
    expect(apply('strpos', text, needle)).toBe(String([...text.slice(0, text.indexOf(needle) + 1)].length));
    expect(apply('strpos', text, needle, -1)).toBe(String([...text.slice(0, text.lastIndexOf(needle) + 1)].length));
    expect(apply('replace', text, needle, '語')).toBe(text.replaceAll(needle, '語'));
    expect(apply('replace', text, '', '-')).toBe(['', ...points, ''].join('-').replace(/^--$/, '-'));
    expect(JSON.parse(apply('split', text, needle)!)).toEqual(text.split(needle));
    expect(apply('split_part', text, needle, 3)).toBe(text.split(needle)[2] ?? null);
    expect(apply('element_at', bound('split', text, needle), -2)).toBe(text.split(needle).at(-2) ?? null);
    expect(apply('trim', text, 'a😀')).toBe(text.replace(/^[a😀]+|[a😀]+$/gu, ''));
    expect(apply('lpad', text, 20, 'é1')).toBe(
      [...'é1'.repeat(10)]
        .slice(0, Math.max(0, 20 - points.length))
        .concat(points)
        .slice(0, 20)
        .join(''),
    );
    expect(apply('url_decode', bound('url_encode', text))).toBe(text);
  }));

test('LIKE agrees with a regular expression', () =>
  forSeeds((random) => {
    const tokens = Array.from({ length: random.below(6) }, () =>
      random.pick(['a', 'a', 'é', '%', '%', '_', '!%', '!!']),
    );
    const model = new RegExp(
      `^${tokens.map((token) => ({ '%': '.*', _: '.' })[token] ?? token.at(-1)).join('')}$`,
      'u',
    );
    for (let count = 0; count < 8; count++) {
      const text = textOf(random, 'aaaé%!', 6);
      expect(apply('like', text, tokens.join(''), '!'), `${text} like ${tokens.join('')}`).toBe(
        String(model.test(text)),
      );
    }
  }));

test('decimals of any size round exactly', () =>
  forSeeds((random) => {
    const units = BigInt(
      `${random.pick(['', '-'])}${textOf(random, random.pick(['0459', '9', '50']), random.pick([4, 18, 38, 70])) || 0}`,
    );
    const [scale, places] = [random.below(random.pick([4, 25, 60])), random.between(-6, random.pick([3, 50]))];
    const value = literal('decimal', decimalText({ units, exponent: -scale }));
    const model = (kept: number, adjust: (unit: bigint) => bigint) => {
      const unit = 10n ** BigInt(Math.max(0, scale - kept));
      return decimalText({ units: ((units + adjust(unit)) / unit) * unit, exponent: -scale });
    };
    expect(apply('round', value, places)).toBe(model(places, (unit) => (units < 0 ? -unit : unit) / 2n));
    expect(apply('truncate', value, places)).toBe(model(places, () => 0n));
    expect(apply('floor', value)).toBe(model(0, (unit) => (units < 0 ? 1n - unit : 0n)));
    expect(apply('ceil', value)).toBe(model(0, (unit) => (units > 0 ? unit - 1n : 0n)));
  }));

const iso = (time: number) => new Date(time).toISOString().replace('.000', '');

test('times agree with Date', () =>
  forSeeds((random) => {
    const date = new Date(
      Date.UTC(
        random.pick([random.between(101, 9000), 1969, 2024]),
        random.below(12),
        random.pick([1, 15, 29, 31]),
        0,
        0,
        random.below(86_400),
        random.below(1000),
      ),
    );
    const time = iso(date.getTime());
    expect(apply('date_format', time, '%a, %d %b %Y %T GMT')).toBe(date.toUTCString());
    expect(apply('to_iso8601', time)).toBe(date.toISOString());
    for (const format of ['yyyyMMddHHmmssSSS', "EEEE d MMMM yyyy 'at' h:m:s.SSSS a Z", 'yyyy DDD HH mm ss SSS']) {
      expect(apply('parse_datetime', bound('format_datetime', time, format), format)).toBe(time);
    }
    expect(Number(apply('to_unixtime', time))).toBe(date.getTime() / 1000);
    expect(apply('from_unixtime', bound('to_unixtime', time))).toBe(time);
    expect(apply('day_of_week', time)).toBe(String(date.getUTCDay() || 7));
    const thursday = new Date(date.getTime() + (4 - (date.getUTCDay() || 7)) * 86_400_000);
    const week = Math.floor((thursday.getTime() - Date.UTC(thursday.getUTCFullYear(), 0)) / 604_800_000) + 1;
    expect([apply('year_of_week', time), apply('week', time)]).toEqual([
      String(thursday.getUTCFullYear()),
      String(week),
    ]);
    expect(apply('time_bucket', '5m', time)).toBe(iso(Math.floor(date.getTime() / 300_000) * 300_000));

    const months = random.between(0, 500);
    const later = new Date(date);
    later.setUTCMonth(date.getUTCMonth() + months);
    if (later.getUTCDate() !== date.getUTCDate()) later.setUTCDate(0);
    expect(apply('date_add', 'month', months, time)).toBe(iso(later.getTime()));
    expect(apply('date_diff', 'month', time, iso(later.getTime()))).toBe(String(months));
    expect(apply('date_diff', 'month', iso(later.getTime() - 1), time)).toBe(String(Math.min(0, 1 - months)));
  }));

test('time zones agree with Intl, also around their changes', () =>
  forSeeds((random) => {
    const [timeZone, change] = random.pick([
      ['America/New_York', '2026-03-08T07:00Z'],
      ['America/New_York', '2026-11-01T06:00Z'],
      ['Australia/Lord_Howe', '2026-04-04T15:00Z'],
      ['Asia/Kathmandu', '1985-12-31T18:30Z'],
    ]);
    const moment = Date.parse(change!) + random.between(-3, 3) * random.pick([1000, 1_200_000, 4e9]);
    const local = bound('at_timezone', iso(moment), timeZone!);
    expect(apply('date_format', local, '%Y-%m-%d %T')).toBe(new Date(moment).toLocaleString('sv', { timeZone }));
    expect(Date.parse(apply('to_iso8601', local)!)).toBe(moment);
    expect(Date.parse(apply('to_iso8601', bound('date_trunc', 'minute', local))!)).toBe(moment - (moment % 60_000));
    expect(apply('to_iso8601', bound('date_trunc', 'day', local))).toMatch(/T00:00:00.000|1986-01-01T00:15/);
  }));

test('JSON paths give the parts of generated values', () =>
  forSeeds((random) => {
    const string = () => textOf(random, 'aA"\\]}[{,:é\n ', random.pick([2, 30]));
    const value = (depth: number): unknown => {
      const items = () => Array.from({ length: random.below(4) }, () => value(depth - 1));
      const makers = [
        string,
        () => random.pick([null, true, -1.5, 1e21]),
        items,
        () => Object.fromEntries(items().map((item) => [string(), item])),
      ];
      return makers[random.between(depth > 2 ? 2 : 0, depth > 0 ? 3 : 1)]!();
    };
    let part = value(3);
    const json = JSON.stringify(part, null, random.below(2));
    for (let path = '$'; ;) {
      const keys = typeof part === 'object' && part !== null ? Object.keys(part) : undefined;
      // Not parsed again: Node 24's JSON.parse takes the key "\n" for "\\" once it has met that in the same place.
      expect(apply('json_extract', json, path)).toBe(JSON.stringify(part));
      expect(apply('json_extract_scalar', json, path)).toBe(keys || part === null ? null : String(part));
      expect(apply('json_size', json, path)).toBe(String(keys?.length ?? 0));
      expect(apply('json_extract', json, `${path}.absent`)).toBe(null);
      // A text that breaks off gives the part if it is whole, or else null.
      const cut = apply('json_extract_scalar', json.slice(0, random.below(json.length)), path);
      expect(cut === null || String(part).startsWith(cut)).toBe(true);
      if (!keys?.length) break;
      const key = random.pick(keys);
      path += Array.isArray(part) ? `[${key}]` : `["${key.replace(/["\\]/g, '\\$&')}"]`;
      part = (part as Record<string, unknown>)[key];
    }
  }));

test('networks agree with BlockList', () =>
  forSeeds((random) => {
    const family = random.pick(['ipv4', 'ipv6'] as const);
    const parts = Array.from({ length: family === 'ipv4' ? 4 : 8 }, () => random.pick([0, 0, 1, 200]));
    const spell = (numbers: number[]) =>
      family === 'ipv4'
        ? numbers.join('.')
        : new URL(`http://[${numbers.map((part) => (part * 300).toString(16)).join(':')}]`).hostname.slice(1, -1);
    const address = spell(parts.with(random.below(parts.length), random.below(200)));
    const bits = random.below(family === 'ipv4' ? 33 : 129);
    const model = new BlockList();
    model.addSubnet(spell(parts), bits, family);
    expect(apply('ip_in_network', address, `${spell(parts)}/${bits}`)).toBe(String(model.check(address, family)));
  }));

test.each([
  '',
  '-',
  '1.2.3',
  '1.2.3.256',
  '1.2.3.4.5',
  '1::2::3',
  ':1',
  '1:',
  '1:2:3:4:5:6:7',
  '1:2:3:4:5:6:7:8:9',
  '12345::',
  '1.2.3.4:80',
])('%j is no address', (address) => expect(apply('ip_in_network', address, '::/0')).toBe(null));

test.each([
  ['https://u:p@a.b:8080/x%20y+z?q=%C3%A9&r#f?g', ['https', 'a.b', '8080', '/x y+z', 'q=é&r', 'f?g']],
  ['http://[::1]:80', ['http', '[::1]', '80', '', '', '']],
  ['/a:b/%zz%ff?x=//y', ['', '', null, '/a:b/%zz\ufffd', 'x=//y', '']],
  ['//host?q', ['', 'host', null, '', 'q', '']],
  ['mailto:a@b', ['mailto', '', null, '', '', '']],
  ['', ['', '', null, '', '', '']],
])('the parts of %j', (url, parts) => {
  expect(
    ['protocol', 'host', 'port', 'path', 'query', 'fragment'].map((part) => apply(`url_extract_${part}`, url)),
  ).toEqual(parts);
});

const column = call('lower', 'text', [{ kind: 'field', name: 'a', type: 'text' }]);

test.each<[Parameters<typeof bound>, string]>([
  [['substr', 'a'], 'substr() takes 2 or 3 arguments, not 1'],
  [['round', 'x'], "'x' cannot be read as a number"],
  [['year', 2026], 'expected a time, but this is a number'],
  [['date_trunc', 'fortnight', column], "'fortnight' is not a unit of time"],
  [['date_trunc', column, column], 'the unit of date_trunc() must be a constant'],
  [['date_format', column, '%U'], 'the specifier %U is not supported'],
  [['format_datetime', column, 'yyyy-MM-ddTHH'], 'the pattern letters T are not supported'],
  [['at_timezone', column, 'Mars/Olympus'], "'Mars/Olympus' is not a time zone"],
  [['time_bucket', '0 minutes', column], "a bucket's width must be positive"],
  [['json_extract', column, '$.a[*]'], "the JSON path '$.a[*]' is not supported"],
  [['regexp_extract', column, '(a)', 2], 'the pattern has no group 2'],
  [['regexp_replace', column, 'a', '$'], 'must be followed by a group'],
  [['like', column, 'a!b', '!'], 'the escape ! must be followed by'],
  [['split_part', column, ',', 0], 'the index of split_part() must be 1 or more'],
  [['contains', '10.0.0.0/33', column], "'10.0.0.0/33' is not a network"],
  [['format', '%s %s', column], 'the format needs 2 values, not 1'],
])('a bad call is refused: %$', (call, message) => expect(() => bound(...call)).toThrow(message));
