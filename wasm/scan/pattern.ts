// `--pattern`: keeps the lines that a regular expression matches, and makes fields of its groups.
import { Batch } from '../core/batch';
import { Field, scannedFields } from '../core/field';
import { positionAt, setPosition } from '../core/positions';
import { setSpan, spanAt } from '../core/span';
import { link, Program } from '../regex/program';
import { firstMatch, groupText } from '../regex/search';
import { rowStarts } from './lines';

/** A field with this place or a higher one has the whole line. Group 1 is one lower, and so on. */
const LINE_PLACE = -1;

let pattern: Program | null = null;
let lines: usize = 0;

/** `line` is a field that gets each line. */
export function setPattern(program: usize, line: Field): void {
  pattern = link(program);
  lines = line.values;
}

/** Moves the lines that match to the front of the batch, and drops the rest. */
export function applyPattern(batch: Batch): void {
  const program = pattern;
  if (program === null) return;
  let kept = 0;
  for (let row = 0; row < batch.rows; row++) {
    const line = spanAt(lines, row);
    if (!firstMatch(program, line)) continue;
    for (let field = scannedFields; field !== null; field = field!.next) {
      setSpan(field.values, kept, field.place >= LINE_PLACE ? line : groupText(program, LINE_PLACE - field.place));
    }
    setPosition(rowStarts, kept++, positionAt(rowStarts, row));
  }
  batch.rows = kept;
}
