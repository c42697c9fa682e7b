// Turns the next stretch of input into a batch of rows, by whichever scanner the file needs.
import { surveyRecords } from '../cast/survey';
import { Counter, Encoding, Scanner } from '../core/abi';
import { Batch, beginBatch } from '../core/batch';
import { count } from '../core/diagnostics';
import { cursor, inputEncoding, inputEnd, setInput, setNewline, stop } from '../core/input';
import { finishDelimited, scanDelimited, sumDelimited } from './delimited';
import { beginJsonLines, insideLine } from './json-lines';
import { forgetJsonIndex } from './json-record';
import { beginJsonStream, finishJsonStream } from './json-stream';
import { outermostLayer } from './layer';
import { scanLayers } from './layers';
import { repairFields } from './legacy-text';
import { prepareLines, scanLines } from './lines';
import { applyPattern } from './pattern';
import { scanWords } from './words';

let scanner: Scanner = Scanner.Lines;

export function beginFile(kind: Scanner, newline: u32): void {
  scanner = kind;
  setNewline(newline);
  prepareLines();
  beginJsonLines();
  beginJsonStream();
}

export function offerInput(start: usize, end: usize, stopAt: usize, text: Encoding, ended: bool): void {
  setInput(start, end, stopAt, text, ended);
  if (scanner >= Scanner.JsonLines) forgetJsonIndex(outermostLayer!);
}

/** Returns null once no whole record of this partition is left in the input. */
export function scan(): Batch | null {
  const before = cursor;
  if (cursor >= inputEnd || (cursor >= stop && !insideLine)) return null;
  const batch = beginBatch(0);
  if (scanner >= Scanner.Log) scanLayers(batch);
  else {
    if (scanner == Scanner.Delimited) scanDelimited(batch);
    else if (scanner == Scanner.Words) scanWords(batch);
    else scanLines(batch, scanner == Scanner.AllLines);
    if (inputEncoding != Encoding.Utf8) repairFields(batch);
  }
  surveyRecords(batch);
  if (scanner == Scanner.Delimited) sumDelimited(batch);
  count(Counter.Records, batch.rows);
  applyPattern(batch);
  return cursor == before ? null : batch;
}

export function scanned(): usize {
  return cursor;
}

/** Accounts for what is left when the file has ended. */
export function finishFile(): void {
  if (scanner == Scanner.JsonStream) finishJsonStream();
  else if (scanner == Scanner.Delimited && cursor < min(stop, inputEnd)) finishDelimited();
}
