// Functions that write new text.
import { Type } from '../core/abi';
import { byteAt } from '../core/ascii';
import { Batch } from '../core/batch';
import { copyOver } from '../core/bytes';
import { checkedSize, scratch, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endOf, isNullText, lengthOf, nullSpan, setSpan, span, spanAt, startOf } from '../core/span';
import { characterStart, sequenceLength } from '../core/utf8';
import { newVector, Vector } from '../core/vector';
import { evaluateArgument, Expression } from './expression';
import { Side } from './options';
import { mapRows, NO_VALUE } from './row-function';
import { countCharacters, skipCharacters } from './substring';
import { indexOfText, NOT_IN_TEXT } from './text';
import { appendText, beginText, finishText } from './text-builder';
import { totalLength } from './tuple';

export function concat(call: Expression, batch: Batch): Vector {
  const columns = evaluateAll(call, batch);
  const result = newVector(Type.Text, batch.rows);
  let bytes: u64 = 0;
  for (let index = 0; index < call.argumentCount; index++) bytes += totalLength(positionAt(columns, index), batch.rows);
  let out = scratch(checkedSize(bytes));
  for (let row = 0; row < batch.rows; row++) {
    const start = out;
    let hasNull = false;
    for (let index = 0; index < call.argumentCount; index++) {
      const part = spanAt(positionAt(columns, index), row);
      if (isNullText(part)) hasNull = true;
      copyOver(out, startOf(part), lengthOf(part));
      out += lengthOf(part);
    }
    setSpan(result.values, row, hasNull ? nullSpan() : span(start, out));
  }
  return result;
}

/** The first argument goes between those of the others that are not null. */
export function concatWithSeparator(call: Expression, batch: Batch): Vector {
  const columns = evaluateAll(call, batch);
  const result = newVector(Type.Text, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const separator = spanAt(positionAt(columns, 0), row);
    beginText();
    for (let index = 1, written = 0; index < call.argumentCount; index++) {
      const part = spanAt(positionAt(columns, index), row);
      if (isNullText(part)) continue;
      if (written++ > 0) appendText(separator);
      appendText(part);
    }
    setSpan(result.values, row, isNullText(separator) ? separator : finishText());
  }
  return result;
}

function evaluateAll(call: Expression, batch: Batch): usize {
  const columns = scratchArray(call.argumentCount, POSITION_BYTES);
  for (let index = 0; index < call.argumentCount; index++)
    setPosition(columns, index, evaluateArgument(call, index, batch).values);
  return columns;
}

/** An empty text is found before each character and at the end. */
export function replaceText(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text, old, replacement) => {
    const end = endOf(text);
    let found = indexOfText(text, old);
    if (found == NOT_IN_TEXT) return text;
    let done = startOf(text);
    beginText();
    while (found != NOT_IN_TEXT) {
      appendText(span(done, found));
      appendText(replacement);
      done = found + lengthOf(old);
      if (done == end) break;
      found = lengthOf(old) == 0 ? done + sequenceLength(byteAt(done)) : indexOfText(span(done, end), old);
    }
    appendText(span(done, end));
    return finishText();
  });
}

export function reverseText(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text) => {
    const start = scratch(lengthOf(text));
    let out = start;
    for (let end = endOf(text); end > startOf(text);) {
      const character = characterStart(end - 1);
      store<u32>(out, load<u32>(character));
      out += end - character;
      end = character;
    }
    return span(start, out);
  });
}

/** Fills the side that the option names up to a length, or cuts the text to it. */
export function padText(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (pad, text, length, padding) => {
    if (<i64>length < 0 || lengthOf(padding) == 0) return NO_VALUE;
    let missing = <i64>length - countCharacters(startOf(text), endOf(text));
    if (missing <= 0) return span(startOf(text), skipCharacters(startOf(text), endOf(text), <i64>length));
    checkedSize(length);
    const paddingLength = countCharacters(startOf(padding), endOf(padding));
    beginText();
    if (pad.option == Side.End) appendText(text);
    for (; missing > 0; missing -= paddingLength) {
      appendText(span(startOf(padding), skipCharacters(startOf(padding), endOf(padding), missing)));
    }
    if (pad.option == Side.Start) appendText(text);
    return finishText();
  });
}
