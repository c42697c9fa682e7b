// Casts. They go by the type of the vector that they are given, since a field may be text in one file and typed in the
// next. The option is a set of `CastOption`.
import { Cast, newCast } from '../cast/cast';
import { surveyCast } from '../cast/survey';
import { booleansToDecimals, decimalsToDoubles, textsToDecimals, textsToDoubles } from '../cast/to-number';
import { formatEach, formatOnce, newTextCache, TextCache } from '../cast/to-text';
import { textsToBooleans, textsToTimes } from '../cast/to-time';
import { CastOption, TimeUnit, Type } from '../core/abi';
import { Batch } from '../core/batch';
import { Kind, signOfDecimal } from '../core/decimal';
import { boxOf, firstDecimal, isUnboxed } from '../core/decimal-words';
import { flatten, newVector, NULL_WORD, setTruth, truthOf, UNKNOWN, Vector, vectorOf, wordAt } from '../core/vector';
import { argumentAt, evaluateEncoded, Expression } from './expression';
import { truncateTimes } from './truncate-time';

export function cast(expression: Expression, batch: Batch): Vector {
  const type = expression.type;
  const encoded = evaluateEncoded(argumentAt(expression, 0), batch);
  if (encoded.type == type) return encoded;
  const rows = batch.rows;
  const source = flatten(encoded, rows);
  if (type == Type.Text) {
    if (batch.root.trial) return formatEach(source, rows);
    if (expression.state == 0) expression.state = changetype<usize>(newTextCache());
    return formatOnce(changetype<TextCache>(expression.state), source, batch);
  }

  if (source.type == Type.Decimal && type == Type.Mixed) return vectorOf(type, source.values, source.scale);
  if (source.type == Type.Decimal && type == Type.Double) return decimalsToDoubles(source, rows);
  if (source.type == Type.Boolean && type == Type.Decimal) return booleansToDecimals(source.values, rows);
  if (source.type == Type.Boolean && type == Type.Double)
    return decimalsToDoubles(booleansToDecimals(source.values, rows), rows);
  if (source.type == Type.Date && type == Type.Time) return vectorOf(type, source.values);
  if (source.type == Type.Time && type == Type.Date) return truncateTimes(source, rows, TimeUnit.Day, type);
  if ((source.type == Type.Decimal || source.type == Type.Double) && type == Type.Boolean)
    return areNotZero(source, rows);
  if (source.type == Type.Mixed && type == Type.Decimal && areAllNumbers(source.values, rows)) {
    return vectorOf(type, source.values, source.scale);
  }
  return parseTexts(castOf(expression, source.type != Type.Text), formatEach(source, rows).values, batch, type);
}

function castOf(expression: Expression, isComputed: bool): Cast {
  if (expression.state == 0) expression.state = changetype<usize>(newCast(expression.field!, expression.option));
  const state = changetype<Cast>(expression.state);
  state.isComputed = isComputed || (expression.option & CastOption.Computed) != 0;
  return state;
}

function parseTexts(state: Cast, spans: usize, batch: Batch, type: Type): Vector {
  surveyCast(state, spans, batch, type);
  if (type == Type.Double) return textsToDoubles(state, spans, batch);
  if (type == Type.Boolean) return textsToBooleans(state, spans, batch);
  if (type == Type.Time) return textsToTimes(state, spans, batch);
  if (type == Type.Date) return truncateTimes(textsToTimes(state, spans, batch), batch.rows, TimeUnit.Day, type);
  return textsToDecimals(state, spans, batch, type);
}

function areAllNumbers(words: usize, rows: i32): bool {
  for (let row = 0; row < rows; row++) {
    const word = wordAt(words, row);
    if (!isUnboxed(word) && word != NULL_WORD && (boxOf(word).kind != Kind.Number || boxOf(word).text != 0))
      return false;
  }
  return true;
}

function areNotZero(source: Vector, rows: i32): Vector {
  const result = newVector(Type.Boolean, rows);
  for (let row = 0; row < rows; row++) {
    const word = wordAt(source.values, row);
    if (word == NULL_WORD) setTruth(result.values, row, UNKNOWN);
    else if (source.type == Type.Double) setTruth(result.values, row, truthOf(word != 0));
    else setTruth(result.values, row, truthOf(signOfDecimal(firstDecimal(word, source.scale)) != 0));
  }
  return result;
}
