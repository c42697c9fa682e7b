// Random files of every format, each with the number of good records that went into it.
import type { Format, ReadOptions } from '../../src/input/options.js';
import { accessLine, albLine, cloudFrontFile, s3Line } from '../input/samples.js';
import type { Random } from '../support/random.js';
import { many, plainNumber, randomKey, randomNumber, randomTime, type Vocabulary } from './values-generator.js';

export interface GeneratedFile {
  text: string;
  read: ReadOptions;
  vocabulary: Vocabulary;
  /** Well-formed records. */
  records: number;
}

type Generator = (random: Random, count: number) => Omit<GeneratedFile, 'records'> & { records?: number };

const SHARED: Vocabulary = { keys: ['k', 'j'], numbers: ['v', 'w'], times: ['t'] };
const oneLine = (text: string) => text.replace(/[\r\n]/g, '');

/** Joins records, now and then with one of the `others` between them. Half the files have none, for the fast paths. */
function joined(random: Random, records: string[], others: string[], newline = random.pick(['\n', '\n', '\r\n'])) {
  const rate = random.pick([0, 0, 0.01, 0.2]);
  const lines = records.flatMap((record, index) =>
    index > 0 && random.chance(rate) ? [random.pick(others), record] : [record],
  );
  return lines.join(newline) + random.pick([newline, newline, '']);
}

const table =
  (format: 'csv' | 'tsv'): Generator =>
  (random, count) => {
    const delimiter = format === 'tsv' ? '\t' : random.pick([',', ',', ';', '|']);
    const comma = delimiter === ';' && random.chance(0.5);
    const number = () => randomNumber(random).replace(/[.,]/g, (mark) => (comma ? (mark === '.' ? ',' : '.') : mark));
    const makers = {
      id: () => String(random.below(1000)),
      k: () => randomKey(random),
      j: () => randomKey(random),
      v: number,
      w: number,
      t: () => randomTime(random),
    };
    const names = random.shuffled(Object.keys(makers) as (keyof typeof makers)[]);
    const quoteRate = random.pick([0, 0, 0.1, 1]);
    const padding = random.chance(0.15) ? ' ' : '';
    const cell = (value: string) => {
      const mustQuote = value.includes(delimiter) || /^\s*"|[\r\n]/.test(value);
      return mustQuote || random.chance(quoteRate) ? `"${value.replaceAll('"', '""')}"` : value;
    };
    const row = (cells: string[]) => cells.map(cell).join(delimiter + padding);
    const header = row(names);
    const rows = many(count, () => row(names.map((name) => makers[name]())));
    const others = ['', delimiter.repeat(5), 'stray', header, row([...names, 'x']), `"a"b${delimiter.repeat(5)}`];
    return {
      text: random.pick(['', '', '\ufeff']) + joined(random, [header, ...rows], others),
      read: { format, delimiter, quote: '"', header: true, decimal: comma ? ',' : '.' },
      vocabulary: SHARED,
    };
  };

function jsonObject(random: Random, regular: boolean, space: string): string {
  const text = (value: string) => {
    const written = JSON.stringify(value);
    return random.chance(0.1)
      ? written.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      : written;
  };
  const odd = () => random.pick(['null', 'true', '12.50', '[1,{"k":"no"},[]]', '{"k":"no","v":7}', '{}', '"\\/"']);
  const key = () => (random.chance(0.9) ? text(randomKey(random)) : odd());
  const number = () =>
    random.chance(0.8) ? plainNumber(random) : random.chance(0.5) ? text(randomNumber(random)) : odd();
  const members = [
    `"k":${key()}`,
    `"note":${key()}`,
    `"v":${space}${number()}`,
    regular || random.chance(0.7) ? `"u":{"j":${key()},${space}"w":${number()}}` : `"u.w":${number()}`,
    `"t":${text(randomTime(random))}`,
  ];
  const extra = random.pick([`"\\u006b":${key()}`, `"u.j":${key()}`, '"kk":1', '"u":3']);
  const chosen = regular ? members : random.shuffled([...members, extra]).slice(random.below(3));
  return `{${space}${chosen.join(`,${space}`)}${space}}`;
}

const JSON_FIELDS: Vocabulary = { keys: ['k', 'u.j'], numbers: ['v', 'u.w'], times: ['t'] };

const jsonl: Generator = (random, count) => {
  const [regularity, space] = [random.pick([1, 0.95, 0]), random.pick(['', '', ' '])];
  const lines = many(count, () => jsonObject(random, random.chance(regularity), space));
  if (count > 2 && random.chance(0.3)) lines.splice(1, 2, lines[1]! + lines[2]!);
  const others = ['', ' ', '{"k":"cut', '{"k":1,', '{"u":{"w":1}', '{"k":"\\"}', '[1]', 'text', '{"v":1} x', '{"k":tr'];
  return { text: joined(random, lines, others), read: { format: 'jsonl' }, vocabulary: JSON_FIELDS };
};

const json: Generator = (random, count) => {
  const [regularity, space] = [random.pick([1, 0.95, 0]), random.pick(['', '\n  ', '\r\n\t'])];
  const objects = many(count, () => jsonObject(random, random.chance(regularity), space));
  const text = random.pick([objects.join(''), objects.join('\n'), `[${objects.join(`,${space}`)}]\n`]);
  return { text, read: { format: 'json' }, vocabulary: JSON_FIELDS };
};

const lines: Generator = (random, count) => ({
  text: joined(
    random,
    many(count, () => `x${oneLine(randomKey(random))}`),
    ['', ' \t'],
  ),
  read: { format: 'lines' },
  vocabulary: { keys: ['line'], numbers: [], times: [] },
});

const words: Generator = (random, count) => ({
  text: many(
    count,
    () => (randomKey(random).replace(/[ \t-\r]/g, '') || 'x') + random.pick([' ', ' ', '\n', ' \t\r\n', '\f']),
  )
    .join('')
    .trimEnd(),
  read: { format: 'words' },
  vocabulary: { keys: ['word'], numbers: [], times: [] },
});

const log =
  (format: Format, vocabulary: Vocabulary, line: (random: Random) => string, others: string[] = []): Generator =>
  (random, count) => ({
    text: joined(
      random,
      many(count, () => line(random).slice(0, -1)),
      ['', 'stray line', line(random).slice(0, 30), ...others],
    ),
    read: { format },
    vocabulary,
  });

const escaped = (random: Random) => oneLine(randomKey(random)).replace(/["\\]/g, '\\$&');
/** Without the few sequences that nothing could tell from the end of the field. */
const unescaped = (random: Random) => oneLine(randomKey(random)).replace(/" (?=[-\d"]|$)/g, '"');
const size = (random: Random) => (random.chance(0.1) ? '-' : String(random.below(100_000)));

const accessLog = log(
  'access-log',
  { keys: ['host', 'method', 'path', 'protocol', 'referer', 'agent'], numbers: ['status', 'bytes'], times: ['time'] },
  (random) =>
    accessLine({
      host: random.pick(['192.0.2.1', '2001:db8::1', 'example.com']),
      request: random.chance(0.9)
        ? `GET /${escaped(random)} HTTP/${random.pick(['1.1', '2'])}`
        : random.pick(['-', '', 'GET /', '\\x16\\x03']),
      status: random.pick([200, 200, 404]),
      rest:
        size(random) +
        (random.chance(0.9) ? ` "${escaped(random)}" "${escaped(random)}"${random.pick(['', ' 12 "x"'])}` : ''),
    }).replace('10:00', `${random.between(10, 23)}:${random.between(10, 59)}`),
);

const alb = log(
  'alb',
  {
    keys: ['request_url', 'target_ip', 'target_port', 'conn_trace_id'],
    numbers: ['target_processing_time', 'elb_status_code'],
    times: ['time'],
  },
  (random) =>
    albLine({
      target: random.chance(0.2)
        ? '- -1 -1 -1 503 -'
        : `${random.pick(['10.0.0.1', '[::1]'])}:80 0.001 ${random.below(9999) / 1000} 0.000 200 200`,
      url: `http://x/${escaped(random)}`,
      extra: random.pick(['', ' TID_1', ' TID_2 "-" "-" "-" more']),
    }),
);

const s3Access = log(
  's3-access',
  { keys: ['request_uri', 'path', 'referer', 'user_agent', 'tls_version'], numbers: ['bytes_sent'], times: ['time'] },
  (random) => {
    const raw = () => (random.chance(0.2) ? '-' : `"${unescaped(random)}"`);
    return s3Line({
      request: `"GET /${unescaped(random)} HTTP/1.1"`,
      referer: raw(),
      agent: raw(),
      sent: size(random),
    });
  },
);

const cloudFront: Generator = (random, count) => {
  const makers = {
    date: () => `2026-03-0${random.between(1, 9)}`,
    'sc-bytes': () => size(random),
    'cs-uri-stem': () => encodeURI(`/${randomKey(random)}`),
    'c-ip': () => '::1',
  };
  const part = (rows: number) => {
    const names = random.shuffled(Object.keys(makers) as (keyof typeof makers)[]);
    return cloudFrontFile(names.join(' '), ...many(rows, () => names.map((name) => makers[name]()).join(' ')));
  };
  const first = random.below(count + 1);
  return {
    text: part(first) + random.pick(['', 'stray\n']) + part(count - first),
    read: { format: 'cloudfront' },
    vocabulary: { keys: ['cs-uri-stem', 'c-ip'], numbers: ['sc-bytes'], times: ['date'] },
  };
};

const GENERATORS: Partial<Record<Format, Generator>> = {
  csv: table('csv'),
  tsv: table('tsv'),
  jsonl,
  json,
  lines,
  words,
  'access-log': accessLog,
  alb,
  cloudfront: cloudFront,
  's3-access': s3Access,
};

/** test/logs has generators of its own for the other logs. */
export const GENERATED_FORMATS = Object.keys(GENERATORS) as Format[];

export function generateFile(format: Format, random: Random, records: number): GeneratedFile {
  return { records, ...GENERATORS[format]!(random, records) };
}
