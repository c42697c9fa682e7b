// SQL's LIKE, for patterns that are more than a prefix, a suffix or an infix, or that differ from row to row.
import { byteAt } from '../core/ascii';
import { Batch } from '../core/batch';
import { endOf, span, Span, startOf } from '../core/span';
import { sequenceLength } from '../core/utf8';
import { truthOf, Vector } from '../core/vector';
import { Expression } from './expression';
import { mapRows } from './row-function';
import { indexOfText, NOT_IN_TEXT } from './text';

const PERCENT: u32 = 0x25;
const UNDERSCORE: u32 = 0x5f;
const NO_WILDCARD: usize = 0;

/** The option is the escape character, which is ASCII, or -1. */
export function like(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (test, text, pattern) => truthOf(isLike(text, pattern, <u32>test.option)));
}

/** Only the latest `%` is ever made longer: whatever an earlier one could take, this one can too. */
function isLike(text: Span, pattern: Span, escape: u32): bool {
  const end = endOf(text);
  const patternEnd = endOf(pattern);
  let at = startOf(text);
  let next = startOf(pattern);
  let afterWildcard = NO_WILDCARD;
  let literalEnd = next;
  let tried = at;
  while (at < end || next < patternEnd) {
    const isEscaped = next + 1 < patternEnd && byteAt(next) == escape;
    if (next < patternEnd && !isEscaped && byteAt(next) == PERCENT) {
      afterWildcard = ++next;
      if (next == patternEnd) return true;
      literalEnd = endOfLiteral(next, patternEnd, escape);
      tried = at;
    } else if (at < end && next < patternEnd && !isEscaped && byteAt(next) == UNDERSCORE) {
      at += sequenceLength(byteAt(at));
      next++;
      continue;
    } else if (at < end && next < patternEnd && byteAt(at) == byteAt(next + <usize>isEscaped)) {
      at++;
      next += 1 + <usize>isEscaped;
      continue;
    } else {
      if (afterWildcard == NO_WILDCARD || tried == end) return false;
      tried += sequenceLength(byteAt(tried));
    }
    tried = indexOfText(span(tried, end), span(afterWildcard, literalEnd));
    if (tried == NOT_IN_TEXT) return false;
    at = tried + (literalEnd - afterWildcard);
    next = literalEnd;
  }
  return true;
}

function endOfLiteral(start: usize, end: usize, escape: u32): usize {
  let at = start;
  while (at < end && byteAt(at) != PERCENT && byteAt(at) != UNDERSCORE && byteAt(at) != escape) at++;
  return at;
}
