// Parses numbers of up to eight characters, two to a vector, with no branch on how their characters are arranged.
// A number's lane has the eight bytes that end where it ends, so its last character is in the lane's top byte.
import { SPAN_BYTES } from '../core/abi';
import { MINUS, ZERO } from '../core/ascii';
import { splat } from '../core/bytes';
import { powerOfTen } from '../core/decimal';

const WORD_BYTES: usize = 8;
const BYTE_BITS = 8;
const LANE_BITS: u32 = 0xff;
/** The most decimals that fit a lane beside their separator. */
const MAX_DECIMALS = 7;

/**
 * By which bytes of a lane are decimal separators, a bit each: the factor that takes its digits to the vector's scale,
 * or 0 if it is for another parser.
 */
const SCALES = memory.data((<i32>LANE_BITS + 1) * sizeof<u32>(), 4);

/** The loop's constants. V8 would build a literal vector anew in every round, but it keeps a loaded one. */
@unmanaged
class Constants {
  zeros: v128;
  nines: v128;
  minuses: v128;
  separators: v128;
  /** For each byte, how many follow it in its lane. */
  bytesAfter: v128;
  /** Spreads each lane's lowest byte over it. */
  lowestByte: v128;
  pairWeights: v128;
  fourWeights: v128;
  eightWeights: v128;
}
const CONSTANTS = memory.data(offsetof<Constants>(), 16);

export function prepareShortNumbers(separator: u32, scale: i32): void {
  const constants = changetype<Constants>(CONSTANTS);
  constants.zeros = splat(ZERO);
  constants.nines = splat(9);
  constants.minuses = splat(MINUS);
  constants.separators = splat(separator);
  constants.bytesAfter = i8x16(7, 6, 5, 4, 3, 2, 1, 0, 7, 6, 5, 4, 3, 2, 1, 0);
  constants.lowestByte = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 8, 8, 8, 8, 8, 8, 8, 8);
  constants.pairWeights = i16x8.splat(10 * 256 + 1);
  constants.fourWeights = i16x8(100, 1, 100, 1, 100, 1, 100, 1);
  constants.eightWeights = i16x8(10000, 1, 10000, 1, 10000, 1, 10000, 1);
  store<u32>(SCALES, powerOfTen(scale));
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    const factor = decimals <= scale ? powerOfTen(scale - decimals) : 0;
    store<u32>(SCALES + (sizeof<u32>() << (WORD_BYTES - 1 - <usize>decimals)), factor);
  }
}

/**
 * Takes an optional minus, digits and one decimal separator. Stops at the first pair of rows with any other text in it, or at a last
 * row that has no partner. Reads the eight bytes before each text's end.
 */
export function parseShortNumbers(spans: usize, numbers: usize, from: i32, rows: i32): i32 {
  const constants = changetype<Constants>(CONSTANTS);
  const zeros = constants.zeros;
  const nines = constants.nines;
  const minuses = constants.minuses;
  const separators = constants.separators;
  const bytesAfter = constants.bytesAfter;
  const lowestByte = constants.lowestByte;
  const none = i8x16.splat(0);
  const all = i8x16.splat(-1);
  let at = <usize>from * SPAN_BYTES;
  for (const last = <usize>rows * SPAN_BYTES; at + SPAN_BYTES < last; at += 2 * SPAN_BYTES) {
    const pair = v128.load(spans + at);
    const first = v128.load64_zero(<usize>load<u32>(spans + at, 4) - WORD_BYTES);
    const text = v128.load64_lane(<usize>load<u32>(spans + at, SPAN_BYTES + 4) - WORD_BYTES, first, 1);
    // The low half of each lane becomes the length less one.
    const lastIndex = i32x4.add(i32x4.sub(i64x2.shr_u(pair, 32), pair), all);
    const tooLong = i64x2.shl(i32x4.shr_u(lastIndex, 3), 32);
    const firstByte = i8x16.swizzle(lastIndex, lowestByte);

    const outside = i8x16.gt_s(bytesAfter, firstByte);
    const values = i8x16.sub(text, zeros);
    const isDigit = v128.andnot(i8x16.le_u(values, nines), outside);
    const isSeparator = v128.andnot(i8x16.eq(text, separators), outside);
    const isMinus = v128.and(i8x16.eq(text, minuses), i8x16.eq(bytesAfter, firstByte));
    const understood = v128.or(v128.or(isDigit, isSeparator), v128.or(isMinus, outside));
    const odd = v128.or(v128.or(v128.xor(understood, all), tooLong), i64x2.eq(isDigit, none));
    if (v128.any_true(odd)) break;

    const separatorBits = <u32>i8x16.bitmask(isSeparator);
    const firstScale = load<u32>(<usize>(separatorBits & LANE_BITS) * sizeof<u32>(), SCALES);
    const secondScale = load<u32>(<usize>(separatorBits >> BYTE_BITS) * sizeof<u32>(), SCALES);
    if (firstScale == 0) break;
    if (secondScale == 0) break;

    const digits = v128.and(values, isDigit);
    // The digits before a separator move up over it.
    const below = i64x2.add(isSeparator, all);
    const wholeDigits = v128.andnot(v128.andnot(below, isSeparator), i64x2.eq(isSeparator, none));
    const closed = v128.or(i64x2.shl(v128.and(digits, wholeDigits), BYTE_BITS), v128.andnot(digits, wholeDigits));
    const pairs = i16x8.shr_u(i16x8.mul(closed, constants.pairWeights), BYTE_BITS);
    const fours = i32x4.dot_i16x8_s(pairs, constants.fourWeights);
    const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), constants.eightWeights);
    const scales = i32x4.replace_lane(i32x4.splat(firstScale), 1, secondScale);
    const magnitudes = i64x2.extmul_low_i32x4_u(eights, scales);
    const positive = i64x2.eq(isMinus, none);
    v128.store(numbers + at, i64x2.sub(positive, v128.xor(magnitudes, positive)));
  }
  return <i32>(at / SPAN_BYTES);
}
