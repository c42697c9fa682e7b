// What syslog, Lambda, CloudWatch's exports and container tools write before a program's own text.
import { SYSLOG_NAME_BYTES } from '../../../wasm/core/abi.js';
import type { Format } from '../options.js';
import { aliasesOf, type LogToken, token, type TokenLayer, tokenLayer, tokensOf } from './layout.js';

export interface Prefix {
  name: string;
  /** A quick test that spares most files the compiling of the pattern. */
  mayFit(line: string): boolean;
  /** Matches all that comes before the message. */
  pattern: RegExp;
  layer(): TokenLayer;
}

const MESSAGE = 'message';
const SEVERITIES = 'emerg alert crit err warning notice info debug';
const FACILITIES =
  'kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock ' +
  'local0 local1 local2 local3 local4 local5 local6 local7';

/** A line may end before its message. */
function prefixLayer(format: Format, tokens: LogToken[], aliases: string, delimiter = ' '): TokenLayer {
  return tokenLayer(format, [...tokens, token('rest', MESSAGE)], {
    required: tokens.length,
    delimiter,
    payload: MESSAGE,
    aliases: aliasesOf(`msg=${MESSAGE} ${aliases}`),
  });
}

function syslogLayer(tokens: LogToken[], required: number): TokenLayer {
  const names = `${SEVERITIES} ${FACILITIES}`.split(' ').map((name) => name.padEnd(SYSLOG_NAME_BYTES));
  const priority = { ...token('priority', 'priority', 'facility', 'severity'), text: names.join('') };
  const aliases = 'timestamp=time hostname=host program=app app_name=app process=app procid=pid';
  const kind = { name: 'a syslog file', family: 'application' } as const;
  return { ...prefixLayer('syslog', [priority, ...tokens], aliases), required: required + 1, kind };
}

/** A field up to some text, and that text. */
function until(name: string | null, text: string): LogToken[] {
  return [{ ...token('variable', name), text }, literal(text)];
}

function literal(text: string): LogToken {
  return { ...token('literal'), text };
}

const hostAndTag = (): LogToken[] => [token('bare', 'host'), token('tag', null, 'app', 'pid')];
const beginsWithTime = (line: string): boolean => line[10] === 'T' && line[4] === '-';

export const SYSLOG_PREFIXES: Prefix[] = [
  {
    name: 'syslog (RFC 3164)',
    mayFit: (line) => line[0] === '<' || (line[3] === ' ' && line.includes(':')),
    pattern: /^(?:<\d{1,3}>)?[A-Z][a-z]{2} +\d\d? +\d\d:\d\d:\d\d\S* +\S+(?: +\S+:(?= |$))? */,
    layer: () => syslogLayer([{ ...token('date-and-clock', 'time', 'date', 'clock'), words: 3 }, ...hostAndTag()], 2),
  },
  {
    name: 'syslog (RFC 5424)',
    mayFit: (line) => line[0] === '<',
    pattern: /^<\d{1,3}>1 (?:\S+ ){5}(?:-|(?:\[(?:[^\]"]|"(?:[^"\\]|\\.)*")*\])+)(?: |$)/,
    layer: () =>
      syslogLayer(
        [token('bare'), ...tokensOf('bare', 'time host app pid msgid'), token('structured-data', 'structured_data')],
        7,
      ),
  },
  {
    // rsyslog's and journalctl's, whose times have an offset.
    name: 'syslog',
    mayFit: (line) => line[0] === '<' || beginsWithTime(line),
    pattern: /^(?:<\d{1,3}>)?\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+) +(?![A-Z]+ )[\w.-]+ +[^\s:]+:(?: +|$)/,
    layer: () => syslogLayer([token('timestamp', 'time'), ...hostAndTag()], 2),
  },
];

/** The first that fits is taken, so a plain timestamp comes last. */
export const PREFIXES: Prefix[] = [
  {
    name: 'Kubernetes (CRI)',
    mayFit: beginsWithTime,
    pattern: /^\S+ std(?:out|err) [FP](?: |$)/,
    layer: () => prefixLayer('lines', [token('timestamp', 'time'), ...tokensOf('bare', 'stream flag')], 'log=message'),
  },
  ...SYSLOG_PREFIXES,
  {
    name: 'Lambda',
    mayFit: beginsWithTime,
    pattern: /^[\dT:.-]+Z\t[\w-]+\t[A-Z]+\t/,
    layer: () =>
      prefixLayer(
        'lines',
        [token('timestamp', 'time'), ...tokensOf('bare', 'request_id level')],
        'timestamp=time',
        '\t',
      ),
  },
  {
    name: 'Lambda (Python)',
    mayFit: (line) => line[0] === '[',
    pattern: /^\[[A-Z]+\]\t[\dT:.-]+Z\t[\w-]*\t/,
    layer: () =>
      prefixLayer(
        'lines',
        [token('bracketed', 'level'), token('timestamp', 'time'), token('bare', 'request_id')],
        'timestamp=time',
        '\t',
      ),
  },
  {
    name: 'kubectl',
    mayFit: (line) => line.startsWith('[pod/'),
    pattern: /^\[pod\/[^/\s]+\/[^\]\s]+\] /,
    layer: () =>
      prefixLayer('lines', [literal('[pod/'), ...until('pod', '/'), ...until('container', '] ')], 'log=message'),
  },
  {
    name: 'Docker Compose',
    mayFit: (line) => line.includes(' |'),
    pattern: /^[\w.-]+ +\|(?: |$)/,
    layer: () => prefixLayer('lines', until('service', ' |'), 'container=service'),
  },
  {
    name: 'a timestamp',
    mayFit: beginsWithTime,
    pattern: /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)? /,
    layer: () => prefixLayer('lines', [token('timestamp', 'time')], 'timestamp=time'),
  },
];

/** Anything at all before a JSON object, such as a logger's time and level. */
export const TEXT_BEFORE_JSON: Prefix = {
  name: 'text',
  mayFit: (line) => line.endsWith('}'),
  pattern: /^[^{]*[\s:](?=\{")/,
  layer: () => prefixLayer('lines', [{ ...token('variable', 'prefix'), text: '{"' }], 'log=message'),
};

/** Lambda writes these around a function's own lines. They count for no format. */
export function isLambdaPlatformLine(line: string): boolean {
  return /^(?:(?:START|END|REPORT) RequestId: |XRAY TraceId: |INIT_(?:START|REPORT) )/.test(line);
}
