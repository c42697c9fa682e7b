// Scans a batch of JSON or log records: the outermost layer finds the rows, and each inner one reads a column of them.
import { LayerOption, MAX_ROWS, Place, Scanner, SPAN_BYTES } from '../core/abi';
import { BACKSLASH, byteAt, isWhite, QUOTE } from '../core/ascii';
import { Batch, setRows } from '../core/batch';
import { find, sameBytes, splat } from '../core/bytes';
import { directive } from '../core/host';
import { advanceTo, cursor, isBlank, stop, withoutReturn } from '../core/input';
import { allocate, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { endAt, endOf, lengthOf, setSpan, setText, Span, spanAt, startAt, startOf } from '../core/span';
import { scanJsonLines, scanJsonTexts } from './json-lines';
import { scanJsonStream } from './json-stream';
import { unescapeString } from './json-tokens';
import { Column, hasOption, Layer, outermostLayer, readsLegacyText } from './layer';
import { repairValue } from './legacy-text';
import { afterFiller, indexLines, lineEnds, rowStarts } from './lines';
import { scanTokens } from './log';
import { scanLogfmt } from './logfmt';
import { dropRejectedRows, forgetRejections } from './rejected-rows';
import { TokenList } from './token-list';

/** The text of each line of the batch. */
let lineTexts: usize = 0;

export function scanLayers(batch: Batch): void {
  forgetRejections();
  const kind = outermostLayer!.kind;
  const isJson = kind == Scanner.JsonLines || kind == Scanner.JsonStream;
  const rows = !isJson
    ? listLines()
    : kind == Scanner.JsonLines
      ? scanJsonLines(outermostLayer!)
      : scanJsonStream(outermostLayer!);
  setRows(batch, rows, rowStarts, POSITION_BYTES, 0);

  // A directive among the lines may have changed the layers.
  for (let layer = outermostLayer; layer !== null; layer = layer!.inner) {
    const texts = layer.depth == 0 ? lineTexts : trimmed(layer.source, rows);
    if (layer.kind == Scanner.Log) scanTokens(batch, layer, texts);
    else if (layer.kind == Scanner.Logfmt) scanLogfmt(batch, layer, texts);
    else if (layer.depth > 0) scanJsonTexts(batch, layer, texts);
    finishColumns(batch, layer, texts);
  }
  if (!hasOption(LayerOption.KeepEveryLine)) dropRejectedRows(batch);
}

function listLines(): i32 {
  if (lineTexts == 0) lineTexts = allocate(<usize>MAX_ROWS * SPAN_BYTES);
  const texts = lineTexts;
  const layer = outermostLayer!;
  const prefix: Span = layer.kind == Scanner.Log ? changetype<TokenList>(layer.syntax).directive : 0;
  const prefixByte = prefix != 0 ? byteAt(startOf(prefix)) : 0;
  const count = indexLines();
  let rows = 0;
  let lineStart = cursor;
  for (let index = 0; index < count && lineStart < stop; index++) {
    const lineEnd = positionAt(lineEnds, index);
    const start = afterFiller(lineStart);
    const end = withoutReturn(start, lineEnd);
    if (byteAt(start) == prefixByte && sameBytes(start, startOf(prefix), lengthOf(prefix))) {
      // The rows so far keep the fields that they were read with.
      if (rows > 0) break;
      directive(start, end);
    } else if (!isBlank(start, end)) {
      setText(texts, rows, start, end);
      setPosition(rowStarts, rows++, lineStart);
    }
    lineStart = lineEnd + 1;
  }
  advanceTo(lineStart);
  return rows;
}

/** A copy of the spans without the white space around each, such as the line end that Docker keeps. */
function trimmed(source: usize, rows: i32): usize {
  const texts = scratchArray(rows, SPAN_BYTES);
  for (let row = 0; row < rows; row++) {
    let start = startAt(source, row);
    let end = endAt(source, row);
    while (end > start && isWhite(byteAt(end - 1))) end--;
    while (start < end && isWhite(byteAt(start))) start++;
    setText(texts, row, start, end);
  }
  return texts;
}

function finishColumns(batch: Batch, layer: Layer, texts: usize): void {
  const bytes = <usize>batch.rows * SPAN_BYTES;
  for (let column = layer.columns; column !== null; column = column!.next) {
    if (column.place == Place.Line) memory.copy(column.values, texts, bytes);
    if (column.priority != 0 || column.isDeclared) column.field.seen = true;
    column.priority = 0;
    if (column.original !== null || column.place == Place.Envelope) continue;
    // Legacy bytes are mended first, because what an escape stands for is UTF-8 already.
    if (column.hasEscapes || readsLegacyText(layer)) decodeColumn(batch, column, readsLegacyText(layer));
    column.hasEscapes = false;
  }
  for (let column = layer.columns; column !== null; column = column!.next) {
    const original = column.original;
    if (original === null) continue;
    memory.copy(column.values, original.values, bytes);
    if (original.field.seen) column.field.seen = true;
  }
}

function decodeColumn(batch: Batch, column: Column, repairs: bool): void {
  const backslashes = splat(BACKSLASH);
  for (let row = 0; row < batch.rows; row++) {
    let text = spanAt(column.values, row);
    const mayHaveEscapes = column.hasEscapes && byteAt(startOf(text) - 1) == QUOTE;
    if (repairs) text = repairValue(batch, column.field, row, text);
    const escaped = mayHaveEscapes && find(startOf(text), endOf(text), backslashes) < endOf(text);
    setSpan(column.values, row, escaped ? unescapeString(startOf(text), endOf(text)) : text);
  }
}
