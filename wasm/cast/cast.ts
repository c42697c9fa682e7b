// What one cast keeps from batch to batch, and how it reports the values that it cannot read.
import { CastOption, Counter, DecimalSeparator, MAX_ROWS, Problem, SAMPLE_COUNT } from '../core/abi';
import { Batch, rootRowOf } from '../core/batch';
import { count, reportValue } from '../core/diagnostics';
import { Field } from '../core/field';
import { allocateZeroed, create } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { Span } from '../core/span';

/** Not a number, not a time and not a boolean. */
const VALUE_PROBLEMS = 3;

@unmanaged
export class Cast {
  /** Where the text came from, which says how it spells numbers and dates. */
  field: Field;
  /** A set of `CastOption`. */
  options: i32;
  /** The engine wrote the text itself, with a decimal point whatever the field has. */
  isComputed: bool;
  /** To a decimal: the most decimal places met so far. */
  scale: i32;
  reports: i32;
  lastReportedSerial: u32;
  lastReportedRow: i32;
}

export function newCast(field: Field, options: i32): Cast {
  const cast = create<Cast>();
  cast.field = field;
  cast.options = options;
  return cast;
}

// @inline
export function separatorOf(cast: Cast): DecimalSeparator {
  return cast.isComputed ? DecimalSeparator.Point : cast.field.decimal;
}

/** A record's field is counted once for each problem, however many casts and selections read it. */
export function invalid(cast: Cast, problem: Problem, batch: Batch, row: i32, text: Span): void {
  if (cast.options & CastOption.Try) return;
  const root = batch.root;
  root.failed = true;
  if (root.trial) return;
  const record = rootRowOf(batch, row);
  const field = cast.field;
  if (field.countedInvalid == 0)
    field.countedInvalid = allocateZeroed(<usize>(MAX_ROWS * VALUE_PROBLEMS) * POSITION_BYTES);
  const index = record * VALUE_PROBLEMS + (problem - Problem.NotANumber);
  if (positionAt(field.countedInvalid, index) == root.serial) return;
  setPosition(field.countedInvalid, index, root.serial);
  count(Counter.Invalid, 1);

  // Selections are not cast in input order, so a record before the last one reported may still be among the first.
  const isEarlier = cast.lastReportedSerial == root.serial && record < cast.lastReportedRow;
  if (!isEarlier) {
    if (cast.reports >= SAMPLE_COUNT) return;
    cast.lastReportedSerial = root.serial;
    cast.lastReportedRow = record;
  }
  cast.reports++;
  reportValue(problem, cast.field, batch, row, text);
}

/** The host throws, since any reading could be the wrong one. */
export function ambiguous(cast: Cast, problem: Problem, batch: Batch, row: i32, text: Span): void {
  if (batch.root.trial) batch.root.failed = true;
  else reportValue(problem, cast.field, batch, row, text);
}
