// Exact numbers in a segment. Each value has one encoding, however it came about.
import { parseNumber } from '../cast/to-number';
import { DecimalSeparator, Parsed, TAG_LIMBS, TAG_NONE, TAG_TEXT, TAG_TIME } from '../core/abi';
import {
  addBig,
  addInteger,
  addLimb,
  BigDecimal,
  BINARY_BASE,
  DECIMAL_BASE,
  INTEGER_LIMIT,
  limbAt,
  newBig,
  normalize,
  NOT_AN_INTEGER,
  toInteger,
  topPower,
} from '../core/big-decimal';
import {
  addToBig,
  Decimal,
  Kind,
  powerOfTen,
  raiseScale,
  setDecimal,
  setFromBig,
  setMagnitude,
  signOfDecimal,
  toBig,
  WORD_DIGITS,
} from '../core/decimal';
import { lastDigitPower, readDigits, significantDigits } from '../core/digits';
import { endOf, lengthOf, startOf } from '../core/span';
import {
  expect,
  readByte,
  readLength,
  readSigned,
  readText,
  skipVarints,
  writeByte,
  writeSigned,
  writeText,
  writeVarint,
} from './stream';

/** A tag below this is a decimal's power of ten plus six. From here on, each is a power lower, starting at -7. */
const FIRST_FINE_TAG = 0x20;
const TAG_BIAS = 6;
const LEAST_POWER = -38;
const GREATEST_POWER = FIRST_FINE_TAG - 1 - TAG_BIAS;
/** No sum of doubles, and no product that a query can spell, has a limb beyond this power. */
const MAX_LIMB_POWER: i64 = 1 << 20;

const READ = memory.data(offsetof<Decimal>(), 8);

export function writeNone(): void {
  writeByte(TAG_NONE);
}

/** A number, or any other mixed value. */
export function writeDecimal(value: Decimal): void {
  if (value.text != 0) {
    writeByte(TAG_TEXT);
    writeByte(value.kind);
    writeText(startOf(value.text), lengthOf(value.text));
  } else if (value.kind == Kind.Time) {
    writeByte(TAG_TIME);
    writeSigned(<i64>value.low * 2 + <i64>value.isDate);
  } else if (!writeShortForm(value)) {
    writeLimbs(toBig(value));
  }
}

function writeShortForm(value: Decimal): bool {
  let magnitude = value.low;
  let power = magnitude != 0 ? -value.scale : -TAG_BIAS;
  if (value.big !== null || value.high != 0) {
    const digits = significantDigits(value);
    if (lengthOf(digits) > <usize>WORD_DIGITS) return false;
    magnitude = readDigits(startOf(digits), endOf(digits));
    power = lastDigitPower;
  }
  for (; magnitude != 0 && magnitude % 10 == 0; power++) magnitude /= 10;
  if (magnitude >= powerOfTen(WORD_DIGITS) || power < LEAST_POWER || power > GREATEST_POWER) return false;
  writeByte(power >= -TAG_BIAS ? power + TAG_BIAS : FIRST_FINE_TAG - TAG_BIAS - 1 - power);
  writeSigned(signOfDecimal(value) < 0 ? -(<i64>magnitude) : <i64>magnitude);
  return true;
}

function writeLimbs(big: BigDecimal): void {
  writeByte(TAG_LIMBS);
  writeByte(big.nonFinite);
  writeSigned(big.count > 0 ? big.low : 0);
  writeVarint(big.count);
  for (let power = big.low; power <= topPower(big); power++) writeSigned(limbAt(big, power));
}

/** Null for none. The result is good until the next call. */
export function readDecimal(): Decimal | null {
  const value = changetype<Decimal>(READ);
  const tag = <i32>readByte();
  if (tag == TAG_NONE) return null;
  if (tag == TAG_LIMBS) return setFromBig(value, readLimbs(false));
  if (tag == TAG_TEXT) return readTextValue(value);
  const coefficient = readSigned();
  if (tag == TAG_TIME) {
    setMagnitude(value, <u64>(coefficient >> 1), false, 0).kind = Kind.Time;
    value.isDate = (coefficient & 1) != 0;
    return value;
  }
  const power = tag < FIRST_FINE_TAG ? tag - TAG_BIAS : FIRST_FINE_TAG - TAG_BIAS - 1 - tag;
  expect(power >= LEAST_POWER);
  setDecimal(value, coefficient, coefficient != 0 ? -power : 0);
  if (raiseScale(value, 0)) return value;
  const big = newBig(null, false);
  addToBig(big, value);
  return setFromBig(value, normalize(big));
}

function readTextValue(value: Decimal): Decimal {
  const isNumber = readByte() == <u32>Kind.Number;
  const text = readText();
  if (isNumber) expect(parseNumber(value, text, DecimalSeparator.Point) == Parsed.Value);
  else setMagnitude(value, 0, false, 0).kind = Kind.Text;
  value.text = text;
  return value;
}

export function skipNumber(): void {
  const tag = readByte();
  if (tag == TAG_LIMBS) {
    readByte();
    readSigned();
    skipVarints(readLength());
  } else if (tag == TAG_TEXT) {
    readByte();
    readText();
  } else if (tag != TAG_NONE) {
    skipVarints(1);
  }
}

/** A sum of doubles: the short form is a whole number and its zeros. */
export function writeBinarySum(whole: i64, rest: BigDecimal | null): void {
  let integer = whole;
  if (rest !== null || abs(whole) >= INTEGER_LIMIT || whole == i64.MIN_VALUE) {
    const total = newBig(null, true);
    addInteger(total, whole);
    if (rest !== null) addBig(total, normalize(rest));
    integer = toInteger(normalize(total));
    if (integer == NOT_AN_INTEGER) return writeLimbs(total);
  }
  let zeros: u32 = 0;
  for (; integer != 0 && integer % 10 == 0; zeros++) integer /= 10;
  writeByte(zeros);
  writeSigned(integer);
}

/** Returns NOT_AN_INTEGER where `readLimbs` is to read the rest. */
export function readBinarySum(): i64 {
  const tag = readByte();
  if (tag == TAG_LIMBS) return NOT_AN_INTEGER;
  expect(tag <= <u32>WORD_DIGITS);
  const value = readSigned();
  expect(<u64>abs(value) <= <u64>(INTEGER_LIMIT - 1) / powerOfTen(tag));
  return value * <i64>powerOfTen(tag);
}

/** Normalised, for this batch. */
export function readLimbs(binary: bool): BigDecimal {
  const big = newBig(null, binary);
  big.nonFinite = <u8>readByte();
  const low = readSigned();
  const count = <i32>readLength();
  expect(low >= -MAX_LIMB_POWER && low <= MAX_LIMB_POWER - count && (binary || big.nonFinite == 0));
  const base = binary ? BINARY_BASE : DECIMAL_BASE;
  for (let index = 0; index < count; index++) {
    const limb = readSigned();
    expect(limb > -base && limb < base);
    addLimb(big, <i32>low + index, limb);
  }
  return normalize(big);
}
