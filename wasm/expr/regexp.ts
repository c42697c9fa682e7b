// Regular expression functions. The data of each is a program, and the option the number of a group.
import { DOLLAR } from '../core/ascii';
import { Batch } from '../core/batch';
import { find, splat } from '../core/bytes';
import { readDigits } from '../core/digits';
import { endOf, isNullText, span, Span, startOf } from '../core/span';
import { truthOf, Vector } from '../core/vector';
import { link, Program } from '../regex/program';
import { firstMatch, groupText, nextMatch } from '../regex/search';
import { Expression } from './expression';
import { appendStringElement, beginArray, finishArray } from './json-walk';
import { mapRows, NO_VALUE, RowFunction } from './row-function';
import { countCharacters } from './substring';
import { appendText, beginText, finishText } from './text-builder';

// @inline
function programOf(call: Expression): Program {
  return changetype<Program>(startOf(call.data));
}

function mapMatches(call: Expression, batch: Batch, apply: RowFunction): Vector {
  link(startOf(call.data));
  return mapRows(call, batch, apply);
}

export function regexpLike(call: Expression, batch: Batch): Vector {
  return mapMatches(call, batch, (regexp, text) => truthOf(firstMatch(programOf(regexp), text)));
}

export function regexpExtract(call: Expression, batch: Batch): Vector {
  return mapMatches(call, batch, (regexp, text) =>
    firstMatch(programOf(regexp), text) ? groupText(programOf(regexp), regexp.option) : NO_VALUE,
  );
}

export function regexpCount(call: Expression, batch: Batch): Vector {
  return mapMatches(call, batch, (regexp, text) => {
    let count: u64 = 0;
    for (let found = firstMatch(programOf(regexp), text); found; found = nextMatch(programOf(regexp), text)) count++;
    return count;
  });
}

/** -1 if there is no match. */
export function regexpPosition(call: Expression, batch: Batch): Vector {
  return mapMatches(call, batch, (regexp, text) => {
    if (!firstMatch(programOf(regexp), text)) return <u64>-1;
    return countCharacters(startOf(text), startOf(groupText(programOf(regexp), 0))) + 1;
  });
}

export function regexpExtractAll(call: Expression, batch: Batch): Vector {
  return mapMatches(call, batch, (regexp, text) => {
    const program = programOf(regexp);
    beginArray();
    for (let found = firstMatch(program, text); found; found = nextMatch(program, text)) {
      appendStringElement(groupText(program, regexp.option));
    }
    return finishArray();
  });
}

export function regexpSplit(call: Expression, batch: Batch): Vector {
  return mapMatches(call, batch, (regexp, text) => {
    const program = programOf(regexp);
    let done = startOf(text);
    beginArray();
    for (let found = firstMatch(program, text); found; found = nextMatch(program, text)) {
      appendStringElement(span(done, startOf(groupText(program, 0))));
      done = endOf(groupText(program, 0));
    }
    appendStringElement(span(done, endOf(text)));
    return finishArray();
  });
}

/** In the second argument `$`, a group's number and another `$` stand for that group, and `$$` for a dollar sign. */
export function regexpReplace(call: Expression, batch: Batch): Vector {
  return mapMatches(call, batch, (regexp, text, replacement) => {
    const program = programOf(regexp);
    if (!firstMatch(program, text)) return text;
    let done = startOf(text);
    beginText();
    do {
      appendText(span(done, startOf(groupText(program, 0))));
      appendReplacement(program, replacement);
      done = endOf(groupText(program, 0));
    } while (nextMatch(program, text));
    appendText(span(done, endOf(text)));
    return finishText();
  });
}

function appendReplacement(program: Program, replacement: Span): void {
  const end = endOf(replacement);
  for (let at = startOf(replacement); at < end;) {
    const opening = find(at, end, splat(DOLLAR));
    appendText(span(at, opening));
    if (opening == end) return;
    const closing = find(opening + 1, end, splat(DOLLAR));
    const text =
      closing == opening + 1 ? span(opening, closing) : groupText(program, <u32>readDigits(opening + 1, closing));
    if (!isNullText(text)) appendText(text);
    at = closing + 1;
  }
}
