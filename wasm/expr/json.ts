// Functions over arrays, objects and other JSON text. Text that is not of the wanted kind gives null.
import { parseNumber } from '../cast/to-number';
import { DecimalSeparator, Parsed } from '../core/abi';
import { byteAt, CASE_BIT, isLetter, MINUS, QUOTE } from '../core/ascii';
import { Batch } from '../core/batch';
import { sameBytes } from '../core/bytes';
import { compareDecimals, Decimal } from '../core/decimal';
import { readDigits } from '../core/digits';
import { endOf, isNullText, lengthOf, nullSpan, span, Span, startOf } from '../core/span';
import { Vector } from '../core/vector';
import { digitsEnd, wordEnd } from '../scan/json-tokens';
import { Expression } from './expression';
import {
  afterColon,
  afterKey,
  appendElement,
  appendJsonString,
  appendStringElement,
  beginArray,
  finishArray,
  firstElement,
  jsonKindOf,
  nextElement,
  NO_ELEMENT,
  skipWhite,
  valueEnd,
  valueText,
} from './json-walk';
import { JsonKind, JsonStep } from './options';
import { mapRows, NO_VALUE } from './row-function';
import { indexOfText, NOT_IN_TEXT } from './text';
import { appendText, beginText, finishText } from './text-builder';

const MAX_INDEX_DIGITS: usize = 9;
const SOUGHT = memory.data(offsetof<Decimal>(), 8);
const ELEMENT = memory.data(offsetof<Decimal>(), 8);

/** The JSON of an object's member or an array's element. A negative index counts from the end. The option is a set of `JsonStep`. */
export function jsonStep(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (step, json, key) => {
    if (jsonKindOf(json) == JsonKind.Object) return memberNamed(json, key, (step.option & JsonStep.AnyCase) != 0);
    const isNegative = byteAt(startOf(key)) == MINUS;
    const digits = startOf(key) + <usize>isNegative;
    if (endOf(key) - digits - 1 >= MAX_INDEX_DIGITS || digitsEnd(digits) < endOf(key)) return NO_VALUE;
    const number = <i64>readDigits(digits, endOf(key));
    return elementNumbered(
      json,
      isNegative ? countElements(json) - number : number - <i64>((step.option & JsonStep.FromOne) != 0),
    );
  });
}

/** A key that is spelled exactly wins over an earlier one in another case. */
function memberNamed(object: Span, name: Span, anyCase: bool): u64 {
  const end = endOf(object);
  let loose = NO_VALUE;
  for (let at = firstElement(object); at != NO_ELEMENT;) {
    const keyEnd = valueEnd(at, end);
    const start = afterColon(keyEnd, end);
    const after = valueEnd(start, end);
    if (after == NO_ELEMENT) break;
    // An escape makes a key longer, never shorter.
    const key = keyEnd - at >= lengthOf(name) + 2 ? valueText(at, keyEnd) : nullSpan();
    if (lengthOf(key) == lengthOf(name)) {
      if (sameBytes(startOf(key), startOf(name), lengthOf(name))) return span(start, after);
      if (anyCase && loose == NO_VALUE && sameLetters(key, name)) loose = span(start, after);
    }
    at = nextElement(after, end);
  }
  return loose;
}

function sameLetters(a: Span, b: Span): bool {
  for (let offset: usize = 0; offset < lengthOf(a); offset++) {
    const byte = byteAt(startOf(a) + offset);
    if (((byte ^ byteAt(startOf(b) + offset)) & ~(isLetter(byte) ? CASE_BIT : 0)) != 0) return false;
  }
  return true;
}

function elementNumbered(array: Span, index: i64): u64 {
  const end = endOf(array);
  let at = index < 0 ? NO_ELEMENT : firstElement(array);
  for (let left = index; left > 0 && at != NO_ELEMENT; left--) at = nextElement(valueEnd(at, end), end);
  const after = valueEnd(at, end);
  return after == NO_ELEMENT ? NO_VALUE : span(at, after);
}

/** -1 if the text breaks off. */
function countElements(json: Span): i64 {
  const end = endOf(json);
  const isObject = jsonKindOf(json) == JsonKind.Object;
  let count: i64 = 0;
  for (let at = firstElement(json); at != NO_ELEMENT; count++) {
    const after = valueEnd(isObject ? afterKey(at, end) : at, end);
    if (after == NO_ELEMENT || after == end) return -1;
    at = nextElement(after, end);
  }
  return count;
}

/** A string's content, or another value's JSON. The option is the set of `JsonKind` that give a value. */
export function jsonValue(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (read, json) => {
    if ((jsonKindOf(json) & read.option) == 0) return NO_VALUE;
    const start = skipWhite(startOf(json), endOf(json));
    return valueText(start, checkedEnd(start, endOf(json)));
  });
}

/** The end of a value that fills the text. A bare word must be one of JSON's. */
function checkedEnd(start: usize, end: usize): usize {
  const after = valueEnd(start, end);
  if (after == NO_ELEMENT || skipWhite(after, end) < end) return NO_ELEMENT;
  if (!isLetter(byteAt(start))) return after;
  return wordEnd(start) == after ? after : NO_ELEMENT;
}

/** The same JSON without white space between its tokens. */
export function compactJson(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, json) => {
    let at = skipWhite(startOf(json), endOf(json));
    const end = checkedEnd(at, endOf(json));
    if (end == NO_ELEMENT) return NO_VALUE;
    beginText();
    while (at < end) {
      const next = byteAt(at) == QUOTE ? valueEnd(at, end) : at + 1;
      if (next == NO_ELEMENT) return NO_VALUE;
      appendText(span(at, next));
      at = skipWhite(next, end);
    }
    return finishText();
  });
}

/** The option is a set of `JsonKind`. */
export function jsonSize(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (size, json) => {
    const count = (jsonKindOf(json) & size.option) != 0 ? countElements(json) : -1;
    return count < 0 ? NO_VALUE : <u64>count;
  });
}

export function jsonString(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text) => {
    beginText();
    appendJsonString(text);
    return finishText();
  });
}

/** An array of an object's values, or with an option of 1 of its keys. */
export function objectEntries(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (list, object) => {
    if (jsonKindOf(object) != JsonKind.Object) return NO_VALUE;
    const end = endOf(object);
    beginArray();
    for (let at = firstElement(object); at != NO_ELEMENT;) {
      const start = afterKey(at, end);
      const after = valueEnd(start, end);
      if (after == NO_ELEMENT) return NO_VALUE;
      appendElement(list.option != 0 ? span(at, valueEnd(at, end)) : span(start, after));
      at = nextElement(after, end);
    }
    return finishArray();
  });
}

/** The number of the first element that equals a text, or 0. With an option of 1, both are read as numbers. */
export function arrayPosition(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (search, array, sought) => {
    if (jsonKindOf(array) != JsonKind.Array) return NO_VALUE;
    const end = endOf(array);
    for (let at = firstElement(array), number: u64 = 1; at != NO_ELEMENT; number++) {
      const after = valueEnd(at, end);
      const element = valueText(at, after);
      if (lengthOf(element) == lengthOf(sought) && sameBytes(startOf(element), startOf(sought), lengthOf(sought)))
        return number;
      if (search.option != 0 && sameNumber(element, sought)) return number;
      at = nextElement(after, end);
    }
    return 0;
  });
}

function sameNumber(a: Span, b: Span): bool {
  const first = changetype<Decimal>(ELEMENT);
  const second = changetype<Decimal>(SOUGHT);
  if (parseNumber(first, a, DecimalSeparator.Point) != Parsed.Value) return false;
  return parseNumber(second, b, DecimalSeparator.Point) == Parsed.Value && compareDecimals(first, second) == 0;
}

/** Null elements are left out, or replaced by the third argument. */
export function arrayJoin(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (join, array, separator, forNull) => {
    if (jsonKindOf(array) != JsonKind.Array) return NO_VALUE;
    beginText();
    for (let at = firstElement(array), written = 0; at != NO_ELEMENT;) {
      const after = valueEnd(at, endOf(array));
      if (after == NO_ELEMENT) return NO_VALUE;
      const element = valueText(at, after);
      at = nextElement(after, endOf(array));
      if (isNullText(element) && join.argumentCount < 3) continue;
      if (written++ > 0) appendText(separator);
      appendText(isNullText(element) ? forNull : element);
    }
    return finishText();
  });
}

/** An array of at most so many parts, the last of which has all the rest. */
export function splitText(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text, delimiter, limit) => {
    if (lengthOf(delimiter) == 0 || <i64>limit < 1) return NO_VALUE;
    let start = startOf(text);
    beginArray();
    for (let left = limit; left > 1; left--) {
      const found = indexOfText(span(start, endOf(text)), delimiter);
      if (found == NOT_IN_TEXT) break;
      appendStringElement(span(start, found));
      start = found + lengthOf(delimiter);
    }
    appendStringElement(span(start, endOf(text)));
    return finishArray();
  });
}
