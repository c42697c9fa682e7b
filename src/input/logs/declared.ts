// Logs that name their fields in a header: CloudFront's and other W3C logs, VPC flow logs and Zeek's.
import { FanfoldError } from '../../errors.js';
import { excerpt, mostLines } from '../lines.js';
import type { Format } from '../options.js';
import { aliasesOf, type LineSyntax, type LogKind, once, token, type TokenLayer, tokenLayer } from './layout.js';

const W3C_FIELDS = '#Fields:';
const ZEEK_FIELDS = '#fields';
const ZEEK_SEPARATOR = '#separator ';
const ZEEK_PATH = '#path';

export const CLOUDFRONT_KIND: LogKind = { name: 'a CloudFront or other W3C log', family: 'web' };

/** The default fields of a standard log, for one without a header. */
const CLOUDFRONT_FIELDS =
  'date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent) ' +
  'cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken ' +
  'x-forwarded-for ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version fle-status ' +
  'fle-encrypted-fields c-port time-to-first-byte x-edge-detailed-result-type sc-content-type sc-content-len ' +
  'sc-range-start sc-range-end';
/** A real-time log has no header. These are its first forty fields when all are chosen. */
const REAL_TIME_FIELDS =
  'timestamp c-ip time-to-first-byte sc-status sc-bytes cs-method cs-protocol cs-host cs-uri-stem cs-bytes ' +
  'x-edge-location x-edge-request-id x-host-header time-taken cs-protocol-version c-ip-version cs-user-agent ' +
  'cs-referer cs-cookie cs-uri-query x-edge-response-result-type x-forwarded-for ssl-protocol ssl-cipher ' +
  'x-edge-result-type fle-encrypted-fields fle-status sc-content-type sc-content-len sc-range-start sc-range-end ' +
  'c-port x-edge-detailed-result-type c-country cs-accept-encoding cs-accept cache-behavior-path-pattern cs-headers ' +
  'cs-header-names cs-headers-count';

export const cloudFrontAliases = once(() =>
  aliasesOf(
    'location=x-edge-location bytes=sc-bytes request_ip=c-ip method=cs-method host=cs(Host) uri=cs-uri-stem ' +
      'status=sc-status referrer=cs(Referer) cs_referrer=cs(Referer) user_agent=cs(User-Agent) ' +
      'query_string=cs-uri-query cookie=cs(Cookie) result_type=x-edge-result-type request_id=x-edge-request-id ' +
      'host_header=x-host-header request_protocol=cs-protocol request_bytes=cs-bytes ' +
      'response_result_type=x-edge-response-result-type http_version=cs-protocol-version',
  ),
);

const FLOW_FIELDS =
  'version account-id interface-id srcaddr dstaddr srcport dstport protocol packets bytes start end action log-status';
/** A header of lower-case words with one of these is a flow log's. */
const TELLING_FLOW_FIELDS = 'srcaddr dstaddr interface-id log-status pkt-srcaddr pkt-dstaddr flow-direction tgw-id';
const FLOW_ALIASES =
  'account=account-id sourceaddress=srcaddr destinationaddress=dstaddr sourceport=srcport destinationport=dstport ' +
  'numpackets=packets numbytes=bytes starttime=start endtime=end';

const STANDARD_LINE = /^(\d{10}\t\w+\t)?\d{4}-\d\d-\d\d\t\d\d:\d\d:\d\d\t[A-Z]{3}[\w-]*\t\d+\t/;
const REAL_TIME_LINE = /^\d{10}\.\d{3}\t[\da-f.:]+\t[\d.-]+\t\d{3}\t\d+\t[A-Z]+\t(?:[^\t]*\t){9}IPv[46]\t/;
const DEFAULT_FLOW_LINE = /^2 (?:\d+|unknown) eni-\w+(?: \S+){10} (?:OK|NODATA|SKIPDATA)$/;

const wordsOf = (line: string): string[] => line.trim().split(/\s+/);

/** The same logs where they come without a header, in their default fields. */
export const HEADERLESS_LOGS: LineSyntax[] = [
  {
    format: 'cloudfront',
    fits: (line) => line.includes('\t') && (STANDARD_LINE.test(line) || REAL_TIME_LINE.test(line)),
    layer([line = '']) {
      if (REAL_TIME_LINE.test(line)) return w3cLayer(REAL_TIME_FIELDS, '\t');
      const first = STANDARD_LINE.exec(line)?.[1] ? 'timestamp DistributionId ' : '';
      return w3cLayer(first + CLOUDFRONT_FIELDS, line.includes(' ') && !line.includes('\t') ? ' ' : '\t');
    },
  },
  {
    format: 'vpc-flow',
    fits: (line) => line.startsWith('2 ') && DEFAULT_FLOW_LINE.test(line),
    layer: () => flowLayer(FLOW_FIELDS),
  },
];

/** The layer that the first lines declare. With a format, only one of that format. */
export function declaredLayer(lines: string[], format: Format | undefined): TokenLayer | undefined {
  const allows = (candidate: Format): boolean => format === undefined || format === candidate;
  const [first = ''] = lines;
  const isCommented = first.startsWith('#') || format !== undefined;
  const header = (start: string): string | undefined =>
    isCommented ? lines.find((line) => line.startsWith(start)) : undefined;

  const w3c = allows('cloudfront') ? (header(W3C_FIELDS) ?? (isBareW3cHeader(first) ? first : undefined)) : undefined;
  if (w3c !== undefined) {
    // IIS writes the same format with spaces.
    const records = lines.filter((line) => !line.startsWith('#'));
    const spaced = mostLines(records, (line) => line.includes(' ') && !line.includes('\t'));
    return w3cLayer(w3c, spaced ? ' ' : '\t', w3c.startsWith('#') ? '#' : w3c.slice(0, w3c.indexOf('\t') + 1));
  }
  const zeek = allows('zeek') ? header(ZEEK_FIELDS) : undefined;
  if (zeek !== undefined && (format !== undefined || header(ZEEK_SEPARATOR))) return zeekLayer(zeek, header(ZEEK_PATH));
  const isFlow = format === 'vpc-flow' ? /^[a-z][a-z\d -]+$/.test(first) : format === undefined && isFlowHeader(first);
  return isFlow ? flowLayer(first) : undefined;
}

/** As CloudFront's plain output has it. */
function isBareW3cHeader(line: string): boolean {
  return line.includes('\tx-edge-') && !line.includes(' ');
}

function isFlowHeader(line: string): boolean {
  const telling = TELLING_FLOW_FIELDS.split(' ').filter((name) => line.includes(name));
  return telling.length > 0 && /^[a-z\d-]+(?: +[a-z\d-]+)+ *$/.test(line) && wordsOf(line).includes(telling[0]!);
}

/** Its `date` and `time` together are also the field `timestamp`. */
function w3cLayer(header: string, delimiter: string, directive = '#'): TokenLayer {
  const names = wordsOf(header.replace(W3C_FIELDS, ''));
  const tokens = names.map((name) => token('bare', name));
  const date = names.indexOf('date');
  if (date >= 0 && names[date + 1] === 'time' && !names.includes('timestamp')) {
    tokens.splice(date, 2, { ...token('date-and-clock', 'timestamp', 'date', 'time'), words: 2 });
  }
  return tokenLayer('cloudfront', tokens, {
    delimiter,
    directive,
    aliases: cloudFrontAliases(),
    kind: CLOUDFRONT_KIND,
  });
}

function flowLayer(header: string): TokenLayer {
  const names = wordsOf(header);
  const tokens = names.map((name) => token('bare', name));
  const rest = { directive: `${names[0]!} `, aliases: aliasesOf(FLOW_ALIASES), kind: { name: 'a VPC flow log' } };
  return tokenLayer('vpc-flow', tokens, rest);
}

function zeekLayer(header: string, pathLine = ''): TokenLayer {
  const delimiter = header.charAt(ZEEK_FIELDS.length);
  const tokens = zeekFields(header).map((name) => token('bare', name));
  const path = pathLine.slice(ZEEK_PATH.length + 1);
  return tokenLayer('zeek', tokens, { delimiter, directive: '#', kind: { name: `a Zeek ${path && `${path} `}log` } });
}

function zeekFields(header: string): string[] {
  return header.split(header.charAt(ZEEK_FIELDS.length)).slice(1);
}

/**
 * The layer for the lines after a header or comment, if it changes. Only a W3C log's fields may: the others are split
 * across tasks, which would not all know of the change.
 */
export function layerAfterDirective(layer: TokenLayer, line: string, fileName: string): TokenLayer | undefined {
  const { format, fields, delimiter, directive } = layer;
  if (format === 'cloudfront') {
    const isHeader = line.startsWith(W3C_FIELDS) || isBareW3cHeader(line);
    return isHeader ? w3cLayer(line, delimiter, directive) : undefined;
  }
  const names = format !== 'zeek' ? wordsOf(line) : line.startsWith(ZEEK_FIELDS) ? zeekFields(line) : fields;
  if (names.join(' ') === fields.join(' ')) return undefined;
  throw new FanfoldError('input', `${fileName} joins logs with different fields: ${excerpt(line)}`, {
    hint: 'Name the logs as separate files.',
  });
}
