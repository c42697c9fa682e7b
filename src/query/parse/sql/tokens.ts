// Cuts a query into tokens.
import { SqlError } from './errors.js';
import type { Place } from './syntax.js';

export interface SqlToken extends Place {
  /** A `word` is a keyword or an unquoted name. A `quoted` name is in double quotes or backticks. */
  kind: 'word' | 'quoted' | 'string' | 'number' | 'symbol' | 'end';
  text: string;
  /** A word in lower case, or a symbol. Empty for the others, which no keyword can match. */
  keyword: string;
}

const IGNORED = /\s+|--[^\n]*|\/\*[^]*?\*\//y;
const NUMBER = /(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/iy;
/** Any character beyond ASCII may be part of a name, but for spaces and typographic quotes. */
const WORD = /(?:[\w@$]|[^\0-\x7f\s\u2018-\u201f])+/y;
const SYMBOL = /->>|<=|>=|<>|!=|==|\|\||::|->|=>|[-+*/%=<>(),.;[\]:]/y;
const TYPOGRAPHIC_QUOTE = /[\u2018-\u201f]/;

export function tokenizeSql(source: string): SqlToken[] {
  const tokens: SqlToken[] = [];
  for (let at = 0; at < source.length;) {
    const ignored = matchAt(IGNORED, source, at);
    if (ignored === undefined) tokens.push(tokenAt(source, at));
    at = ignored === undefined ? tokens.at(-1)!.end : at + ignored.length;
  }
  const end = tokens.at(-1)?.end ?? 0;
  return [...tokens, { kind: 'end', text: '', keyword: '', start: end, end }];
}

function matchAt(pattern: RegExp, source: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(source)?.[0];
}

function tokenAt(source: string, start: number): SqlToken {
  const first = source[start]!;
  const place = (text: string): Place => ({ start, end: start + text.length });
  if ('\'"`'.includes(first)) return quotedAt(source, start);
  if (source.startsWith('/*', start)) throw new SqlError(place('/*'), 'this comment is never closed');
  if (source.startsWith('${', start)) {
    throw new SqlError(place('${'), 'this is a placeholder', "Put a table's name, or a value, in its place.");
  }
  const number = matchAt(NUMBER, source, start) ?? '';
  const word = matchAt(WORD, source, start) ?? '';
  // `2xx` is a name.
  if (word.length > number.length) return { kind: 'word', text: word, keyword: word.toLowerCase(), ...place(word) };
  if (number) return { kind: 'number', text: number.replaceAll('_', ''), keyword: '', ...place(number) };
  const symbol = matchAt(SYMBOL, source, start);
  if (symbol) return { kind: 'symbol', text: symbol, keyword: symbol, ...place(symbol) };
  const hint = TYPOGRAPHIC_QUOTE.test(first) ? `Use straight quotes: 'text' and "name".` : undefined;
  throw new SqlError(place(first), `unexpected character ${JSON.stringify(first)}`, hint);
}

/** A quote is escaped by doubling it. A backslash stands for itself. */
function quotedAt(source: string, start: number): SqlToken {
  const quote = source[start]!;
  let close = source.indexOf(quote, start + 1);
  while (close >= 0 && source[close + 1] === quote) close = source.indexOf(quote, close + 2);
  if (close < 0) throw new SqlError({ start, end: start + 1 }, 'this quote is never closed');
  const text = source.slice(start + 1, close).replaceAll(quote + quote, quote);
  return { kind: quote === "'" ? 'string' : 'quoted', text, keyword: '', start, end: close + 1 };
}
