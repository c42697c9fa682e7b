// Any spelling of a number: padding, signs, currency, grouped digits, exponents, accountants' negatives.
import { DecimalSeparator, LIMB_DIGITS, MAX_NUMBER_DIGITS, Parsed } from '../core/abi';
import {
  APOSTROPHE,
  byteAt,
  CASE_BIT,
  CLOSE_PARENTHESIS,
  COMMA,
  DOLLAR,
  isDigit,
  isLetter,
  literalAt,
  LOWER_E,
  MINUS,
  OPEN_PARENTHESIS,
  PLUS,
  POINT,
  SPACE,
  ZERO,
} from '../core/ascii';
import { addLimb, newBig, normalize } from '../core/big-decimal';
import { Decimal, limbOf, MAX_SCALE, setDecimal, setFromBig, WORD_DIGITS } from '../core/decimal';
import { endOf, lengthOf, Span, startOf } from '../core/span';
import { codePointAt, sequenceLength } from '../core/utf8';
import { isMissing, spaceLength, withoutPadding } from './padding';

const MINUS_SIGN: u32 = 0x2212;
const EN_DASH: u32 = 0x2013;
const RIGHT_QUOTE: u32 = 0x2019;
/** Cent to yen, and the block of currency symbols. */
const FIRST_LATIN_CURRENCY: u32 = 0xa2;
const LAST_LATIN_CURRENCY: u32 = 0xa5;
const FIRST_CURRENCY_SYMBOL: u32 = 0x20a0;
const LAST_CURRENCY_SYMBOL: u32 = 0x20c0;
/** Currencies that are written with letters, each followed by a space. Of two that begin alike, the longer is first. */
const CURRENCY_WORDS =
  'USD EUR GBP JPY CNY CHF CAD AUD NZD SEK NOK DKK PLN CZK HUF INR BRL MXN ZAR SGD HKD KRW TRY RUB US$ CA$ AU$ NZ$ HK$ MX$ A$ C$ R$ S$ kr. kr Fr. Rs. Rs zł Kč Ft ';
const ASCII_CHARACTERS = 128;
/** For each first letter, a bit for each second character, modulo 64. */
const CURRENCY_STARTS = memory.data(ASCII_CHARACTERS * sizeof<u64>(), 8);
const GROUP_DIGITS = 3;
/** Indian grouping has pairs before the last three. */
const SHORT_GROUP_DIGITS = 2;
/** Far past any exponent that is allowed, and far from overflow. */
const EXPONENT_CAP = 100000000;

let digitLimit = MAX_NUMBER_DIGITS;
let areCurrencyStartsListed = false;

/** Reads a number that the engine wrote itself, which may be longer than one in the input. */
export function parseComputedNumber(number: Decimal, text: Span): Parsed {
  digitLimit = max(MAX_NUMBER_DIGITS, <i32>lengthOf(text));
  const parsed = parseSpelledNumber(number, text, DecimalSeparator.Point);
  digitLimit = MAX_NUMBER_DIGITS;
  return parsed;
}

// What has been read of the current number.
let at: usize = 0;
let end: usize = 0;
let signs = 0;
let negative: bool = false;
let currencies = 0;

export function parseSpelledNumber(number: Decimal, padded: Span, given: DecimalSeparator): Parsed {
  let decimal = given;
  if (isMissing(padded)) return Parsed.Missing;
  const text = withoutPadding(padded);
  at = startOf(text);
  end = endOf(text);
  signs = currencies = 0;
  negative = false;

  const opened = readAffixes(OPEN_PARENTHESIS);
  const digitsStart = at;
  skipDigitsAndSeparators();
  const digitsEnd = at;
  // In the price `5,-` the dash stands for no cents, and is no sign.
  if (at > digitsStart && !isDigit(byteAt(at - 1)) && at < end && isDash(codePointAt(at))) {
    decimal =
      decimal != DecimalSeparator.Unsettled
        ? decimal
        : byteAt(at - 1) == COMMA
          ? DecimalSeparator.Comma
          : DecimalSeparator.Point;
    while (at < end && isDash(codePointAt(at))) at += sequenceLength(byteAt(at));
  }
  const exponentStart = at;
  const exponent = readExponent();
  const hasExponent = at > exponentStart;
  const closed = readAffixes(CLOSE_PARENTHESIS);
  if (at != end || opened != closed || signs + opened > 1 || currencies > 1) return Parsed.Invalid;
  // Accountants write zero as a currency sign and a dash.
  if (digitsStart == digitsEnd && !hasExponent && currencies == 1 && negative) return zero(number);

  const decimalAt = findDecimalSeparator(digitsStart, digitsEnd, decimal);
  if (!isWellGrouped(digitsStart, decimalAt)) return Parsed.Invalid;
  for (let next = decimalAt + 1; next < digitsEnd; next++) if (!isDigit(byteAt(next))) return Parsed.Invalid;
  if (digitsEnd - digitsStart <= <usize>(decimalAt < digitsEnd)) return Parsed.Invalid;
  const couldGroup = decimalAt < digitsEnd && byteAt(decimalAt) == COMMA && !hasExponent;
  if (decimal == DecimalSeparator.Unsettled && couldGroup && isWellGrouped(digitsStart, digitsEnd))
    return Parsed.Ambiguous;

  const decimals = decimalAt < digitsEnd ? <i32>(digitsEnd - decimalAt) - 1 : 0;
  return fromDigits(number, digitsStart, digitsEnd, exponent - decimals, negative || opened == 1);
}

/** Reads what may stand before or after the digits, and returns how many of the given parenthesis there were. */
function readAffixes(parenthesis: u32): i32 {
  let parentheses = 0;
  while (at < end) {
    const point = codePointAt(at);
    if (isLetter(point) && takeCurrencyWord()) continue;
    const isMinus = isDash(point);
    if (isMinus || (point == PLUS && parenthesis == OPEN_PARENTHESIS)) {
      signs++;
      negative = isMinus;
    } else if (point == parenthesis) parentheses++;
    else if (isCurrency(point)) currencies++;
    else if (spaceLength(at) == 0) break;
    at += sequenceLength(byteAt(at));
  }
  return parentheses;
}

function isDash(point: u32): bool {
  return point == MINUS || point == MINUS_SIGN || point == EN_DASH;
}

/** Turns most other words away by their first two characters, since text that is sorted is tried as a number first. */
// @inline
export function mayBeCurrencyWord(word: usize, stop: usize): bool {
  if (!areCurrencyStartsListed) listCurrencyStarts();
  return word + 1 < stop && (load<u64>(startsOf(byteAt(word))) & secondCharacterBit(codePointAt(word + 1))) != 0;
}

function listCurrencyStarts(): void {
  for (let index = 0; index < CURRENCY_WORDS.length; index++) {
    if (index > 0 && literalAt(CURRENCY_WORDS, index - 1) != SPACE) continue;
    const starts = startsOf(literalAt(CURRENCY_WORDS, index));
    store<u64>(starts, load<u64>(starts) | secondCharacterBit(literalAt(CURRENCY_WORDS, index + 1)));
  }
  areCurrencyStartsListed = true;
}

function startsOf(letter: u32): usize {
  return CURRENCY_STARTS + <usize>letter * sizeof<u64>();
}

/** Digits, which share their low bits with letters, have none. */
function secondCharacterBit(point: u32): u64 {
  return isDigit(point) ? 0 : (<u64>1) << (<u64>point);
}

function takeCurrencyWord(): bool {
  if (!mayBeCurrencyWord(at, end)) return false;
  for (let index = 0; index < CURRENCY_WORDS.length; index++) {
    let next = at;
    for (; literalAt(CURRENCY_WORDS, index) != SPACE; index++) {
      const matches = next != 0 && next < end && codePointAt(next) == literalAt(CURRENCY_WORDS, index);
      next = matches ? next + sequenceLength(byteAt(next)) : 0;
    }
    if (next == 0) continue;
    at = next;
    currencies++;
    return true;
  }
  return false;
}

function isCurrency(point: u32): bool {
  if (point >= FIRST_CURRENCY_SYMBOL) return point <= LAST_CURRENCY_SYMBOL;
  return point == DOLLAR || (point >= FIRST_LATIN_CURRENCY && point <= LAST_LATIN_CURRENCY);
}

/** Every kind of space counts as one separator, and so does every apostrophe. 0 for anything else. */
function separatorAt(position: usize): u32 {
  const point = codePointAt(position);
  if (point == POINT || point == COMMA) return point;
  if (point == APOSTROPHE || point == RIGHT_QUOTE) return APOSTROPHE;
  return point == SPACE || spaceLength(position) > 1 ? SPACE : 0;
}

function skipDigitsAndSeparators(): void {
  while (at < end) {
    const byte = byteAt(at);
    const next = at + sequenceLength(byte);
    const isPointOrComma = byte == POINT || byte == COMMA;
    if (!isDigit(byte) && !isPointOrComma && !(separatorAt(at) != 0 && next < end && isDigit(byteAt(next)))) return;
    at = next;
  }
}

function readExponent(): i32 {
  if (at == end || (byteAt(at) | CASE_BIT) != LOWER_E) return 0;
  const sign = at + 1 < end ? codePointAt(at + 1) : 0;
  const first = sign == PLUS || isDash(sign) ? at + 1 + sequenceLength(byteAt(at + 1)) : at + 1;
  if (first >= end || !isDigit(byteAt(first))) return 0;
  let exponent = 0;
  for (at = first; at < end && isDigit(byteAt(at)); at++) {
    exponent = min(exponent * 10 + <i32>(byteAt(at) - ZERO), EXPONENT_CAP);
  }
  return isDash(sign) ? -exponent : exponent;
}

/** Its position, or `stop`. While unsettled, it is the last point or comma, unless that character repeats. */
function findDecimalSeparator(start: usize, stop: usize, decimal: DecimalSeparator): usize {
  let found = stop;
  for (let position = start; position < stop; position++) {
    const byte = byteAt(position);
    if ((byte == POINT && decimal != DecimalSeparator.Comma) || (byte == COMMA && decimal != DecimalSeparator.Point))
      found = position;
  }
  if (decimal != DecimalSeparator.Unsettled || found == stop) return found;
  for (let position = start; position < found; position++) if (byteAt(position) == byteAt(found)) return stop;
  return found;
}

/** Plain digits, or groups parted by one kind of separator, which differs from the decimal separator after them. */
function isWellGrouped(start: usize, stop: usize): bool {
  let separator: u32 = 0;
  let digits = 0;
  for (let position = start; position < stop; position += sequenceLength(byteAt(position))) {
    if (isDigit(byteAt(position))) {
      digits++;
      continue;
    }
    const fits =
      separator == 0
        ? digits >= 1 && digits <= GROUP_DIGITS && byteAt(start) != ZERO
        : separator == separatorAt(position) && (digits == GROUP_DIGITS || digits == SHORT_GROUP_DIGITS);
    if (!fits) return false;
    separator = separatorAt(position);
    digits = 0;
  }
  const repeatsAsDecimal = (separator == POINT || separator == COMMA) && stop < end && byteAt(stop) == separator;
  return separator == 0 || (digits == GROUP_DIGITS && !repeatsAsDecimal);
}

function zero(number: Decimal): Parsed {
  setDecimal(number, 0, 0);
  return Parsed.Value;
}

/** The digits between `start` and `stop`, of which the last has the power of ten `lastPower`. */
function fromDigits(number: Decimal, start: usize, stop: usize, lastPower: i32, isNegative: bool): Parsed {
  let lowest = i32.MAX_VALUE;
  let highest = 0;
  for (let position = stop, power = lastPower; position-- > start; power += <i32>isDigit(byteAt(position))) {
    if (!isDigit(byteAt(position)) || byteAt(position) == ZERO) continue;
    lowest = min(lowest, power);
    highest = power;
  }
  if (lowest == i32.MAX_VALUE) return zero(number);
  if (lowest < -digitLimit || highest >= digitLimit) return Parsed.Invalid;

  const scale = max(0, -lowest);
  const big = highest + scale >= WORD_DIGITS || scale > MAX_SCALE ? newBig(null, false) : null;
  let digits: i64 = 0;
  let position = start;
  while (!isDigit(byteAt(position)) || byteAt(position) == ZERO) position++;
  for (let power = highest; power >= (big !== null ? limbOf(lowest) * LIMB_DIGITS : -scale); power--) {
    while (position < stop && !isDigit(byteAt(position))) position++;
    digits = digits * 10 + (position < stop ? <i64>(byteAt(position++) - ZERO) : 0);
    if (big === null || power % LIMB_DIGITS != 0) continue;
    addLimb(big, power / LIMB_DIGITS, isNegative ? -digits : digits);
    digits = 0;
  }
  if (big !== null) setFromBig(number, normalize(big));
  else setDecimal(number, isNegative ? -digits : digits, scale);
  return Parsed.Value;
}
