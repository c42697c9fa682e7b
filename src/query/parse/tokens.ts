// Cuts a filter into tokens.
import { FanfoldError } from '../../errors.js';

export interface Token {
  /** `text` is in single or double quotes, a `name` in backticks. */
  kind: 'word' | 'text' | 'name' | 'symbol' | 'end';
  value: string;
  start: number;
  end: number;
}

/** Longest first. */
const SYMBOLS = ['<=', '>=', '<>', '!=', '==', '&&', '||', '=', '<', '>', '!', '(', ')', ','];
const QUOTES = '"\'`';
const WHITE = ' \t\r\n';
const WORD_ENDS = `${WHITE}${QUOTES}<>=!(),&|`;
/** A long filter is shown this far on either side of the fault. */
const CONTEXT_CHARACTERS = 60;

/** An error that shows the filter with a caret under the place. */
export function filterError(source: string, at: number, problem: string, hint?: string): FanfoldError {
  const from = Math.max(0, at - CONTEXT_CHARACTERS);
  const before = `${from > 0 ? '…' : ''}${source.slice(from, at)}`;
  const after = `${source.slice(at, at + CONTEXT_CHARACTERS)}${source.length > at + CONTEXT_CHARACTERS ? '…' : ''}`;
  const line = (before + after).replace(/\p{Cc}/gu, ' ');
  const message = `bad filter at character ${at + 1}: ${problem}\n  ${line}\n  ${' '.repeat([...before].length)}^`;
  return new FanfoldError('usage', message, { hint });
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length;) {
    if (WHITE.includes(source[at]!)) {
      at++;
    } else {
      tokens.push(tokenAt(source, at));
      at = tokens.at(-1)!.end;
    }
  }
  tokens.push({ kind: 'end', value: '', start: source.length, end: source.length });
  return tokens;
}

function tokenAt(source: string, start: number): Token {
  if (QUOTES.includes(source[start]!)) {
    const quoted = quotedAt(source, start);
    if (quoted) return quoted;
    throw filterError(source, start, 'this quote is never closed');
  }
  const symbol = SYMBOLS.find((candidate) => source.startsWith(candidate, start));
  if (symbol) return { kind: 'symbol', value: symbol, start, end: start + symbol.length };
  let end = start + 1;
  while (end < source.length && !WORD_ENDS.includes(source[end]!)) end++;
  return { kind: 'word', value: source.slice(start, end), start, end };
}

/** A quote is escaped by another or by a backslash. Other backslashes stand for themselves, as in a Windows path. */
export function quotedAt(source: string, start: number): Token | undefined {
  const quote = source[start]!;
  let value = '';
  for (let at = start + 1; at < source.length; at++) {
    const [character, next] = [source[at], source[at + 1]];
    const escapes = character === '\\' ? next === quote || next === '\\' : character === quote && next === quote;
    if (character === quote && !escapes) return { kind: quote === '`' ? 'name' : 'text', value, start, end: at + 1 };
    value += source[escapes ? ++at : at];
  }
  return undefined;
}
