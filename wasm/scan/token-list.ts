// The syntax of a log layer. src/input/logs/layout.ts says what each shape means.
import { Shape } from '../core/abi';
import { create } from '../core/memory';
import { span, Span } from '../core/span';

@unmanaged
export class Token {
  next: Token | null;
  number: i32;
  shape: Shape;
  /** For a variable of a format string: the shape of what it holds. */
  content: Shape;
  /** How many words it has at least. */
  words: i32;
  /** A literal, or the literal that follows a variable; for a syslog priority, the names. */
  text: usize;
  length: usize;
  isOptional: bool;
}

@unmanaged
export class TokenList {
  first: Token | null;
  last: Token | null;
  required: i32;
  delimiter: u32;
  /** A line that begins so is no record, and goes to the host. 0 if there are none. */
  directive: Span;
}

export function addTokenList(delimiter: u32, required: i32, directiveStart: usize, directiveEnd: usize): TokenList {
  const list = create<TokenList>();
  list.delimiter = delimiter;
  list.required = required;
  list.directive = directiveEnd > directiveStart ? span(directiveStart, directiveEnd) : 0;
  return list;
}

export function addToken(list: TokenList, shape: Shape, content: Shape, words: i32, start: usize, end: usize): void {
  const token = create<Token>();
  const last = list.last;
  token.number = last === null ? 0 : last.number + 1;
  token.shape = shape;
  token.content = content;
  token.words = words;
  token.text = start;
  token.length = end - start;
  token.isOptional = token.number >= list.required;
  if (last === null) list.first = token;
  else last.next = token;
  list.last = token;
}
