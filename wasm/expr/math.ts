// Functions of doubles, and of the bits of integers. The kernel computes them itself, so every machine gives the same bits.
import { productError } from '../cast/quotient';
import { Batch } from '../core/batch';
import { packCoefficient, UNBOXED_LIMIT } from '../core/decimal-words';
import { Vector } from '../core/vector';
import { Expression } from './expression';
import { BitOperation, MathFunction } from './options';
import { mapRows, NO_VALUE } from './row-function';

/** The option is a `MathFunction`. */
export function mathFunction(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (math, first, second) => {
    const value = compute(<MathFunction>math.option, reinterpret<f64>(first), reinterpret<f64>(second));
    // Adding zero keeps a negative zero from passing for null.
    return reinterpret<u64>(isNaN(value) ? NaN : value + 0.0);
  });
}

function compute(name: MathFunction, x: f64, y: f64): f64 {
  switch (name) {
    case MathFunction.Sqrt:
      return sqrt(x);
    case MathFunction.Cbrt:
      return Math.cbrt(x);
    case MathFunction.Exp:
      return Math.exp(x);
    case MathFunction.Ln:
      return Math.log(x);
    case MathFunction.Log2:
      return Math.log2(x);
    case MathFunction.Log10:
      return Math.log10(x);
    case MathFunction.Sin:
      return Math.sin(x);
    case MathFunction.Cos:
      return Math.cos(x);
    case MathFunction.Tan:
      return Math.tan(x);
    case MathFunction.Asin:
      return Math.asin(x);
    case MathFunction.Acos:
      return Math.acos(x);
    case MathFunction.Atan:
      return Math.atan(x);
    case MathFunction.Atan2:
      return Math.atan2(x, y);
    case MathFunction.Power:
      return Math.pow(x, y);
    default:
      return productError(x, x);
  }
}

/** The option is a `BitOperation`. Null for an integer that an unboxed word does not hold. */
export function bitwise(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (bits, a, b) => {
    if (max(abs(<i64>a), abs(<i64>b)) >= UNBOXED_LIMIT - 1) return NO_VALUE;
    return packCoefficient(
      <i64>(bits.option == BitOperation.And ? a & b : bits.option == BitOperation.Or ? a | b : a ^ b),
      0,
    );
  });
}
