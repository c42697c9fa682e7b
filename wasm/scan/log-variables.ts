// The tokens of an nginx or Apache format string: literal text, and variables that run up to the next literal.
// No delimiter follows them, so each function returns the position before the next token, or NOT_FOUND.
import { Shape } from '../core/abi';
import { BACKSLASH, byteAt, COMMA, QUOTE, SPACE, spells } from '../core/ascii';
import { find, sameBytes, splat } from '../core/bytes';
import { setSpan, setText, span } from '../core/span';
import { cutRequest, firstQuoteOrEscape, isStatus, NOT_FOUND, skipSpaces, unescapeQuotes } from './log-tokens';
import { Token } from './token-list';

// @inline
export function cutLiteral(token: Token, at: usize, end: usize): usize {
  const after = at + token.length;
  const isExact = after <= end && sameBytes(at, token.text, token.length);
  if (isExact && (after == end || byteAt(after) != SPACE)) return after - 1;
  const loose = literalEnd(token, at, end);
  if (loose == NOT_FOUND) return NOT_FOUND;
  // Another space may be the literal after an empty variable, unless this one is never empty.
  const next = token.next;
  const isDoubled = byteAt(loose - 1) == SPACE && next !== null && next!.words > 0;
  return (isDoubled ? skipSpaces(loose, end) : loose) - 1;
}

/** A space within the literal matches any run of spaces. */
function literalEnd(token: Token, start: usize, end: usize): usize {
  let at = start;
  for (let offset: usize = 0; offset < token.length; offset++) {
    const byte = byteAt(token.text + offset);
    if (offset > 0 && byte != SPACE && byteAt(token.text + offset - 1) == SPACE) at = skipSpaces(at, end);
    if (at == end || byteAt(at++) != byte) return NOT_FOUND;
  }
  return at;
}

// @inline
export function cutVariable(token: Token, place: usize, start: usize, end: usize): usize {
  let after = end;
  if (token.length == 0) {
    setText(place, 0, start, end);
  } else {
    const first = byteAt(token.text);
    const isPlain = first != QUOTE && token.words <= 1 && token.content != Shape.List;
    after = isPlain ? find(start, end, splat(first)) : first == QUOTE ? firstQuoteOrEscape(start, end) : end;
    if (after < end && after + token.length <= end && sameBytes(after, token.text, token.length)) {
      setText(place, 0, start, after);
    } else {
      after = cutOddVariable(token, place, start, end);
      if (after == NOT_FOUND) return NOT_FOUND;
    }
  }
  if (token.content == Shape.Status && !isStatus(start, after)) return NOT_FOUND;
  if (token.content == Shape.Request) cutRequest(place);
  return after - 1;
}

function cutOddVariable(token: Token, place: usize, start: usize, end: usize): usize {
  const isQuoted = byteAt(token.text) == QUOTE;
  const spaces = splat(SPACE);
  let at = start;
  if (byteAt(token.text) == SPACE) {
    for (let word = 1; word < token.words && at < end; word++) at = skipSpaces(find(at, end, spaces), end);
  }
  for (; at < end; at++) {
    if (isQuoted && byteAt(at) == BACKSLASH) at++;
    else if (token.content == Shape.List && continuesList(at, end)) at += byteAt(at) == COMMA ? 1 : 2;
    else if (byteAt(at) == byteAt(token.text) && literalEnd(token, at, end) != NOT_FOUND) {
      setSpan(place, 0, isQuoted ? unescapeQuotes(start, at) : span(start, at));
      return at;
    }
  }
  return NOT_FOUND;
}

/** nginx joins the values of several upstream servers with `, ` and ` : `. */
function continuesList(at: usize, end: usize): bool {
  return (at + 2 < end && spells(at, ', ')) || (at + 3 < end && spells(at, ' : '));
}
