// Rows that a layer could not read. They stay in the batch, with nulls, until every layer has run.
import { LAYER_TOKENS, Problem } from '../core/abi';
import { spells } from '../core/ascii';
import { Batch } from '../core/batch';
import { find, splat } from '../core/bytes';
import { malformed } from '../core/diagnostics';
import { cursor, isBlank, newline, withoutReturn } from '../core/input';
import { scratchArray } from '../core/memory';
import { positionAt, setPosition } from '../core/positions';
import { endOf, lengthOf, setSpan, Span, spanAt, startOf } from '../core/span';
import { clearRow, Layer, outermostLayer } from './layer';
import { rowStarts } from './lines';

@unmanaged
class Rejection {
  isRejected: bool;
  /** The line is no record, rather than a malformed one. */
  isSilent: bool;
  problem: u16;
  detail: i32;
}

let rejections: usize = 0;

export function forgetRejections(): void {
  rejections = 0;
}

// @inline
function rejectionAt(row: i32): Rejection {
  return changetype<Rejection>(rejections + <usize>row * offsetof<Rejection>());
}

/** The outermost layer to reject a row gives the reason. */
export function rejectRow(batch: Batch, layer: Layer, row: i32, text: Span, problem: Problem, token: i32): void {
  clearRow(layer, row);
  if (rejections == 0) {
    rejections = scratchArray(batch.rows, offsetof<Rejection>());
    memory.fill(rejections, 0, <usize>batch.rows * offsetof<Rejection>());
  }
  const rejection = rejectionAt(row);
  if (rejection.isRejected) return;
  rejection.isRejected = true;
  rejection.isSilent = isBlank(startOf(text), endOf(text)) || isLambdaPlatformLine(text);
  rejection.problem = <u16>problem;
  rejection.detail = layer.depth * LAYER_TOKENS + token;
}

/** Lambda writes these around a function's own lines. */
function isLambdaPlatformLine(text: Span): bool {
  return (
    beginsWith(text, 'START RequestId: ') ||
    beginsWith(text, 'END RequestId: ') ||
    beginsWith(text, 'REPORT RequestId: ') ||
    beginsWith(text, 'XRAY TraceId: ') ||
    beginsWith(text, 'INIT_START ') ||
    beginsWith(text, 'INIT_REPORT ')
  );
}

function beginsWith(text: Span, literal: string): bool {
  return lengthOf(text) >= <usize>literal.length && spells(startOf(text), literal);
}

export function dropRejectedRows(batch: Batch): void {
  if (rejections == 0) return;
  let kept = 0;
  for (let row = 0; row < batch.rows; row++) {
    const rejection = rejectionAt(row);
    const start = positionAt(rowStarts, row);
    if (!rejection.isRejected) {
      moveRow(row, kept);
      setPosition(rowStarts, kept++, start);
    } else if (!rejection.isSilent) {
      const end = withoutReturn(start, find(start, cursor, splat(newline)));
      malformed(<Problem>rejection.problem, start, end, rejection.detail);
    }
  }
  batch.rows = kept;
}

function moveRow(from: i32, to: i32): void {
  for (let layer = outermostLayer; layer !== null; layer = layer!.inner) {
    for (let column = layer.columns; column !== null; column = column!.next) {
      setSpan(column.values, to, spanAt(column.values, from));
    }
  }
}
