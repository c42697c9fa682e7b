// Reads texts as times and as booleans.
import { Problem, Type } from '../core/abi';
import { byteAt, isWord, ZERO } from '../core/ascii';
import { Batch } from '../core/batch';
import { endOf, Span, spanAt, startOf } from '../core/span';
import { FALSE, newVector, NULL_WORD, setTruth, setWord, TRUE, truthOf, UNKNOWN, Vector } from '../core/vector';
import { ambiguous, Cast, invalid } from './cast';
import { isMissing, withoutPadding } from './padding';
import { AMBIGUOUS_TIME, INVALID_TIME, parseTime } from './time';

export function textsToTimes(cast: Cast, spans: usize, batch: Batch): Vector {
  const result = newVector(Type.Time, batch.rows);
  const times = result.values;
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(spans, row);
    const time = parseTime(text, cast.field.dateOrder);
    if (time == INVALID_TIME) invalid(cast, Problem.NotATime, batch, row, text);
    else if (time == AMBIGUOUS_TIME) ambiguous(cast, Problem.AmbiguousDate, batch, row, text);
    setWord(times, row, time > AMBIGUOUS_TIME ? time : NULL_WORD);
  }
  return result;
}

export function textsToBooleans(cast: Cast, spans: usize, batch: Batch): Vector {
  const result = newVector(Type.Boolean, batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    const text = spanAt(spans, row);
    const truth = truthSpelled(withoutPadding(text));
    if (truth == UNKNOWN && !isMissing(text)) invalid(cast, Problem.NotABoolean, batch, row, text);
    setTruth(result.values, row, truth);
  }
  return result;
}

function truthSpelled(text: Span): u32 {
  const start = startOf(text);
  const end = endOf(text);
  if (end - start == 1 && byteAt(start) - ZERO <= 1) return truthOf(byteAt(start) != ZERO);
  if (isWord(start, end, 'true') || isWord(start, end, 't')) return TRUE;
  return isWord(start, end, 'false') || isWord(start, end, 'f') ? FALSE : UNKNOWN;
}
