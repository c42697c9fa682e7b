// Turns the value of --log-format, an nginx `log_format` or an Apache `LogFormat`, into tokens.
import { FanfoldError } from '../../errors.js';
import { aliasesOf, type LineSyntax, type LogToken, token, tokenLayer } from './layout.js';

/** Literal text, or a variable by its field's name. */
type Piece = { text: string } | { name: string; words?: number };

const COMMON = '%h %l %u %t "%r" %>s %b';
const COMBINED = `${COMMON} "%{Referer}i" "%{User-Agent}i"`;
const NICKNAMES = new Map([
  ['common', COMMON],
  ['combined', COMBINED],
  ['vhost_combined', `%v:%p ${COMBINED}`],
]);

const APACHE_LETTERS =
  'a=client_ip A=server_ip b=bytes B=bytes D=duration_us f=filename h=host H=protocol I=bytes_received k=keepalive ' +
  'l=ident L=log_id m=method O=bytes_sent p=port P=pid q=query r=request R=handler s=status S=bytes_transferred ' +
  'T=duration_s u=user U=path v=vhost V=server_name X=connection_status ^FB=first_byte_us';
/** What comes before the name in `%{Name}i` and the like. */
const APACHE_NAMED = new Map([
  ['i', ''],
  ['e', ''],
  ['n', ''],
  ['x', ''],
  ['o', 'response_'],
  ['C', 'cookie_'],
  ['^ti', 'trailer_'],
  ['^to', 'response_trailer_'],
]);

/** Names that mean the same, so that a query written for `access-log` or for either server works. */
const SYNONYMS = [
  'host ip remote_addr client_ip',
  'user remote_user',
  'time time_local time_iso8601 msec',
  'method request_method',
  'path url request_uri uri',
  'protocol server_protocol',
  'bytes size body_bytes_sent bytes_sent',
  'referer referrer http_referer',
  'agent user_agent http_user_agent',
];
const REQUEST_PARTS = ['method', 'path', 'protocol'];
const NEVER_EMPTY =
  /^(?:host|vhost|ident|status|request|msec|pid|port|pipe|scheme|method|path|protocol|remote_(?:addr|port)|server_\w+|time(?:_\w+)?|request_(?:time|length|method|uri|id)|\w*bytes\w*|duration_\w+|\w+_ip)$/;
const MAY_BE_LIST = /^upstream_|forwarded_for$/;

export function logFormatSyntax(source: string): LineSyntax {
  const tokens = tokensOfPieces(joined(parsePieces(source)));
  const layer = tokenLayer('access-log', tokens);
  const synonyms = SYNONYMS.flatMap((group) => {
    const names = group.split(' ');
    const field = names.find((name) => layer.fields.includes(name));
    // In nginx, `host` is the server's name.
    const target = field === 'host' && layer.fields.includes('remote_addr') ? 'remote_addr' : field;
    return target === undefined
      ? []
      : names.filter((name) => !layer.fields.includes(name)).map((name) => [name, [target]]);
  });
  layer.aliases = new Map(synonyms as [string, string[]][]);
  const pattern = new RegExp(`^${tokens.map(patternOf).join('')}`);
  return { format: 'access-log', fits: (line) => pattern.test(line), layer: () => layer };
}

function badFormat(problem: string): FanfoldError {
  return new FanfoldError('usage', `bad --log-format: ${problem}`, {
    hint: `It is nginx's log_format or Apache's LogFormat, in single quotes for the shell, as in '$remote_addr [$time_local] "$request" $status'.`,
  });
}

function parsePieces(source: string): Piece[] {
  const format = NICKNAMES.get(source) ?? withoutDirective(source.trim()) ?? source;
  const unescaped = format.replace(/\\(["'\\t])/g, (_, escaped: string) => (escaped === 't' ? '\t' : escaped));
  const pieces = /\$[{a-z_]/i.test(unescaped) ? nginxPieces(unescaped) : apachePieces(unescaped);
  if (!pieces.some((piece) => 'name' in piece)) throw badFormat('it has no $variable or %directive');
  return pieces;
}

/** The format within a line that was pasted from a server's configuration. */
function withoutDirective(source: string): string | undefined {
  if (!/^(?:log_format|LogFormat)\s/.test(source)) return undefined;
  return [...source.matchAll(/'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"/gs)]
    .map((match) => match[1] ?? match[2])
    .join('');
}

function nginxPieces(format: string): Piece[] {
  return format
    .split(/\$(\{\w+\}|\w+)/)
    .map((piece, index) => (index % 2 === 0 ? { text: piece } : { name: piece.replace(/[{}]/g, '') }));
}

function apachePieces(format: string): Piece[] {
  const letters = aliasesOf(APACHE_LETTERS);
  return [...format.matchAll(/%(?:!?[\d,]+)?[<>]?(?:\{([^}]*)\})?[<>]?(\^\w\w|.)?|[^%]+/gs)].flatMap(
    ([whole, argument, letter = '']): Piece[] => {
      if (!whole.startsWith('%') || letter === '%') return [{ text: letter || whole }];
      if (letter === 't' && argument === undefined) return [{ text: '[' }, { name: 'time' }, { text: ']' }];
      if (letter === 't') return [{ name: 'time', words: wordsOfTimeFormat(argument!) }];
      if (letter === 'T' && argument !== undefined) return [{ name: `duration_${argument}` }];
      const prefix = argument === undefined ? undefined : APACHE_NAMED.get(letter);
      if (prefix !== undefined) return [{ name: prefix + argument!.toLowerCase().replace(/\W+/g, '_') }];
      const [name] = letters.get(letter) ?? [];
      if (name === undefined) throw badFormat(`Apache has no ${whole}`);
      return [{ name }];
    },
  );
}

function wordsOfTimeFormat(format: string): number {
  return format.replace('%c', '%a %b %e %T %Y').replace('%r', '%T %p').trim().split(/ +/).length;
}

/** Variables with nothing between them cannot be told apart, so they make one field. */
function joined(pieces: Piece[]): Piece[] {
  const result: Piece[] = [];
  for (const piece of pieces) {
    const last = result.at(-1);
    if ('text' in piece && piece.text === '') continue;
    if (last && 'text' in last && 'text' in piece) last.text += piece.text;
    else if (last && 'name' in last && 'name' in piece) last.name += `_${piece.name}`;
    else result.push({ ...piece });
  }
  return result;
}

function tokensOfPieces(pieces: Piece[]): LogToken[] {
  const variables = pieces.flatMap((piece) => ('name' in piece ? [piece.name] : []));
  const used = new Set<string>();
  const unique = (name: string): string => {
    let candidate = name;
    for (let copy = 2; used.has(candidate); copy++) candidate = `${name}_${copy}`;
    used.add(candidate);
    return candidate;
  };
  return pieces.map((piece, index): LogToken => {
    if ('text' in piece) return { ...token('literal'), text: piece.text };
    const { name } = piece;
    const { text } = (pieces[index + 1] ?? {}) as { text?: string };
    const variable = { ...token('variable', unique(name)), text, words: NEVER_EMPTY.test(name) ? 1 : 0 };
    if (text?.startsWith(' ')) {
      variable.words = piece.words ?? (name === 'request' ? 3 : name === 'time_local' ? 2 : variable.words);
      if (MAY_BE_LIST.test(name)) variable.content = 'list';
    }
    if (name === 'status') variable.content = 'status';
    if (name === 'request') {
      variable.content = 'request';
      variable.names.push(...REQUEST_PARTS.map((part) => (variables.includes(part) ? null : unique(part))));
    }
    return variable;
  });
}

/** Stricter than the kernel, so that a prefix does not pass for part of the first field. It never backtracks far. */
function patternOf({ shape, text = '', words = 0, content }: LogToken): string {
  const escaped = (literal: string): string => literal.replace(/[^\w\s]/g, '\\$&');
  if (shape === 'literal') return escaped(text).replace(/ +/g, ' +');
  if (text === '') return '';
  if (content === 'list') return '[^ ]*(?:(?<=,) [^ ]+| : [^ ]+)*';
  return `${'[^ ]+ '.repeat(Math.max(0, words - 1))}[^${escaped(text[0]!)}]*`;
}
