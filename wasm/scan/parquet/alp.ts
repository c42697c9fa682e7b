// ALP: floats as bit-packed integers with two powers of ten, in vectors that each list their exceptions.
import { byteAt } from '../../core/ascii';
import { powerOfTen } from '../../core/decimal';
import { Damage } from './abi';
import { bitsAt } from './bit-packing';
import { PageBuffer, reserve } from './buffer';
import { aim, ByteCursor, readByte, skipBytes } from './cursor';
import { damaged } from './damage';
import { PageEncoding } from './page-header';

const MIN_VECTOR_BITS: u32 = 3;
const MAX_VECTOR_BITS: u32 = 15;
const PAGE_HEADER_BYTES: u64 = 7;
const OFFSET_BYTES: u64 = 4;
const EXCEPTION_POSITION_BYTES: usize = 2;
const MAX_FLOAT_EXPONENT: u32 = 10;
const MAX_DOUBLE_EXPONENT: u32 = 18;
/** The format wants these literals, not quotients. */
const DOUBLE_TENTHS = memory.data<f64>([
  1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14, 1e-15, 1e-16, 1e-17,
  1e-18,
]);

@unmanaged
export class AlpDecoder extends ByteCursor {
  vectorValues: u32;
  /** Values in the vectors that have not been decoded. */
  undecoded: u32;
  vector: PageBuffer;
  length: u32;
  taken: u32;
}

/** Vectors follow one another, so their offsets are not needed. */
export function beginAlp(decoder: AlpDecoder, start: usize, end: usize): void {
  aim(decoder, start, end);
  skipBytes(decoder, PAGE_HEADER_BYTES);
  const vectorBits = byteAt(start + 2);
  if (decoder.overrun || vectorBits < MIN_VECTOR_BITS || vectorBits > MAX_VECTOR_BITS) damaged(Damage.Values);
  // Its two modes are reserved for variants.
  if (load<u16>(start) != 0) damaged(Damage.UnknownEncoding, PageEncoding.Alp);
  decoder.vectorValues = 1 << vectorBits;
  decoder.undecoded = load<u32>(start, 3);
  decoder.length = decoder.taken = 0;
  skipBytes(decoder, ((u64(decoder.undecoded) + decoder.vectorValues - 1) >> vectorBits) * OFFSET_BYTES);
}

/** `width` is the bytes of a float. */
export function readAlp(decoder: AlpDecoder, width: usize, count: u32, out: usize): void {
  for (let done: u32 = 0; done < count;) {
    if (decoder.taken == decoder.length) decodeVector(decoder, width);
    const step = min(count - done, decoder.length - decoder.taken);
    memory.copy(out + width * done, decoder.vector.start + width * decoder.taken, width * step);
    decoder.taken += step;
    done += step;
  }
}

function decodeVector(decoder: AlpDecoder, width: usize): void {
  const isFloat = width == sizeof<f32>();
  const length = min(decoder.undecoded, decoder.vectorValues);
  const exponent = readByte(decoder);
  const factor = readByte(decoder);
  const exceptions = <usize>load<u16>(skipBytes(decoder, sizeof<u16>()));
  const reference = load<u64>(skipBytes(decoder, width));
  const bits = readByte(decoder);
  const packed = skipBytes(decoder, (length * bits + 7) >> 3);
  const positions = skipBytes(decoder, exceptions * EXCEPTION_POSITION_BYTES);
  const originals = skipBytes(decoder, exceptions * width);
  const isInRange = factor <= exponent && exponent <= (isFloat ? MAX_FLOAT_EXPONENT : MAX_DOUBLE_EXPONENT);
  if (decoder.overrun || length == 0 || !isInRange || bits > u32(width * 8)) damaged(Damage.Values);

  const out = reserve(decoder.vector, width * length);
  const up = <f64>powerOfTen(factor);
  const down = load<f64>(DOUBLE_TENTHS + exponent * 8);
  for (let row: u32 = 0; row < length; row++) {
    const encoded = reference + bitsAt(packed, row * bits, bits);
    if (isFloat) store<f32>(out + width * row, f32(i32(encoded)) * f32(up) * f32(down));
    else store<f64>(out + width * row, f64(i64(encoded)) * up * down);
  }
  for (let index: usize = 0; index < exceptions; index++) {
    const row = <u32>load<u16>(positions + index * EXCEPTION_POSITION_BYTES);
    if (row >= length) damaged(Damage.Values);
    memory.copy(out + width * row, originals + width * index, width);
  }
  decoder.undecoded -= length;
  decoder.length = length;
  decoder.taken = 0;
}
