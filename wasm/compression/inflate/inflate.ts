// Decompresses one DEFLATE stream (RFC 1951), in as many calls as the host's buffers need. An instance serves one
// stream at a time. It stops only between symbols, so it reads and writes a little past the limits that it is given.
import { VECTOR_BYTES } from '../../core/bytes';
import {
  bitPosition,
  DISTANCE_TABLE,
  DISTANCE_TABLE_BITS,
  LITERAL_TABLE,
  LITERAL_TABLE_BITS,
  readBits,
  readDynamicCodes,
  setBitPosition,
  useFixedCodes,
} from './codes';
import {
  CODE_LENGTH_MASK,
  CODE_LENGTH_SHIFT,
  END_OF_BLOCK_FLAG,
  ENTRY_BYTES,
  INVALID_FLAG,
  LITERAL_FLAG,
  SUBTABLE_FLAG,
  VALUE_SHIFT,
} from './huffman';
import { InflateStatus } from './status';

enum Stage {
  BlockHeader,
  StoredBytes,
  Symbols,
}

enum BlockType {
  Stored,
  Fixed,
  Dynamic,
}

const STORED_LENGTH_BITS: u32 = 16;
const STORED_LENGTH_MASK: u32 = 0xffff;
/** A refill leaves at least this many bits, which a length and a distance with all their extra bits never exceed. */
const REFILLED_BITS: u32 = 56;
const LITERAL_INDEX_MASK: u32 = (1 << LITERAL_TABLE_BITS) - 1;
const DISTANCE_INDEX_MASK: u32 = (1 << DISTANCE_TABLE_BITS) - 1;
/** The count of bits is kept in the low byte only, so that a whole entry can be subtracted from it. */
const COUNT_MASK: u32 = 0x3f;

let stage = Stage.BlockHeader;
let isLastBlock: bool = false;
let storedLeft: usize = 0;
let output: usize = 0;

export function beginInflate(): void {
  stage = Stage.BlockHeader;
  isLastBlock = false;
  setBitPosition(0);
}

/** The byte that holds the next bit. After the stream's end, the first byte that is not part of it. */
export function inflateInput(): usize {
  return <usize>(bitPosition >> 3);
}

export function inflateOutput(): usize {
  return output;
}

/**
 * Goes on from `input`, where the host has put what `inflateInput` pointed at, until it passes either limit.
 * `history` is the first byte of the output so far that a match may reach back to.
 */
export function inflate(
  input: usize,
  inputLimit: usize,
  history: usize,
  out: usize,
  outputLimit: usize,
): InflateStatus {
  setBitPosition(((<u64>input) << 3) | (bitPosition & 7));
  output = out;
  while (inflateInput() < inputLimit && output < outputLimit) {
    if (stage == Stage.BlockHeader) {
      if (!readBlockHeader()) return InflateStatus.Damaged;
    } else if (stage == Stage.Symbols && !decodeSymbols(inputLimit, history, outputLimit)) {
      return InflateStatus.Damaged;
    }
    if (stage == Stage.StoredBytes) copyStored(inputLimit, outputLimit);
    if (stage == Stage.BlockHeader && isLastBlock) {
      alignToByte();
      return InflateStatus.Ended;
    }
  }
  return InflateStatus.Paused;
}

function alignToByte(): void {
  setBitPosition((bitPosition + 7) & ~7);
}

function readBlockHeader(): bool {
  isLastBlock = readBits(1) != 0;
  const type = <BlockType>readBits(2);
  stage = type == BlockType.Stored ? Stage.StoredBytes : Stage.Symbols;
  if (type == BlockType.Dynamic) return readDynamicCodes();
  if (type == BlockType.Fixed) useFixedCodes();
  if (type != BlockType.Stored) return type == BlockType.Fixed;
  alignToByte();
  storedLeft = readBits(STORED_LENGTH_BITS);
  return (readBits(STORED_LENGTH_BITS) ^ STORED_LENGTH_MASK) == <u32>storedLeft;
}

function copyStored(inputLimit: usize, outputLimit: usize): void {
  const available = inputLimit - min(inflateInput(), inputLimit);
  const length = min(storedLeft, min(available, outputLimit - output));
  memory.copy(output, inflateInput(), length);
  setBitPosition(bitPosition + ((<u64>length) << 3));
  output += length;
  storedLeft -= length;
  if (storedLeft == 0) stage = Stage.BlockHeader;
}

// @inline
function literalEntry(bits: u64): u32 {
  return load<u32>(<usize>((<u32>bits) & LITERAL_INDEX_MASK) * ENTRY_BYTES, LITERAL_TABLE);
}

// @inline
function subtableIndex(entry: u32, bits: u64): usize {
  return (
    <usize>((entry >> VALUE_SHIFT) + ((<u32>bits) & ((1 << ((entry >> CODE_LENGTH_SHIFT) & CODE_LENGTH_MASK)) - 1))) *
    ENTRY_BYTES
  );
}

/** The entry's base plus the extra bits after its code. A shift takes only the low bits of its count. */
// @inline
function valueOf(entry: u32, bits: u64): u32 {
  return (
    (entry >> VALUE_SHIFT) +
    (((<u32>bits) & ~((<u32>-1) << entry)) >> ((entry >> CODE_LENGTH_SHIFT) & CODE_LENGTH_MASK))
  );
}

/** Returns false for a symbol that has no meaning, or a match from before the stream's start. */
function decodeSymbols(inputLimit: usize, history: usize, outputLimit: usize): bool {
  let out = output;
  let next = inflateInput() + 1;
  let bitCount = 8 - <u32>(bitPosition & 7);
  let bits = (<u64>load<u8>(next - 1)) >> (8 - bitCount);
  let isValid = true;
  bits |= load<u64>(next) << bitCount;
  next += (~bitCount & COUNT_MASK) >> 3;
  bitCount |= REFILLED_BITS;
  // Each round starts with a full buffer, and its entry already looked up while the round before was copying.
  let entry = literalEntry(bits);
  do {
    if (entry & LITERAL_FLAG) {
      bits >>= entry;
      bitCount -= entry;
      store<u8>(out++, entry >> VALUE_SHIFT);
      entry = literalEntry(bits);
      if (entry & LITERAL_FLAG) {
        bits >>= entry;
        bitCount -= entry;
        store<u8>(out++, entry >> VALUE_SHIFT);
        entry = literalEntry(bits);
        if (entry & LITERAL_FLAG) {
          bits >>= entry;
          bitCount -= entry;
          store<u8>(out++, entry >> VALUE_SHIFT);
          entry = literalEntry(bits);
        }
      }
      bits |= load<u64>(next) << bitCount;
      next += (~bitCount & COUNT_MASK) >> 3;
      bitCount |= REFILLED_BITS;
      if (entry & LITERAL_FLAG) continue;
    }
    if (entry & (SUBTABLE_FLAG | END_OF_BLOCK_FLAG | INVALID_FLAG)) {
      if (entry & SUBTABLE_FLAG) {
        bits >>= LITERAL_TABLE_BITS;
        bitCount -= LITERAL_TABLE_BITS;
        entry = load<u32>(subtableIndex(entry, bits), LITERAL_TABLE);
        if (entry & LITERAL_FLAG) {
          bits >>= entry;
          bitCount -= entry;
          store<u8>(out++, entry >> VALUE_SHIFT);
          bits |= load<u64>(next) << bitCount;
          next += (~bitCount & COUNT_MASK) >> 3;
          bitCount |= REFILLED_BITS;
          entry = literalEntry(bits);
          continue;
        }
      }
      if (entry & (END_OF_BLOCK_FLAG | INVALID_FLAG)) {
        bitCount -= entry;
        isValid = (entry & INVALID_FLAG) == 0;
        stage = Stage.BlockHeader;
        break;
      }
    }

    const length = valueOf(entry, bits);
    bits >>= entry;
    bitCount -= entry;
    entry = load<u32>(<usize>((<u32>bits) & DISTANCE_INDEX_MASK) * ENTRY_BYTES, DISTANCE_TABLE);
    if (entry & (SUBTABLE_FLAG | INVALID_FLAG)) {
      if (entry & SUBTABLE_FLAG) {
        bits >>= DISTANCE_TABLE_BITS;
        bitCount -= DISTANCE_TABLE_BITS;
        entry = load<u32>(subtableIndex(entry, bits), DISTANCE_TABLE);
      }
      if (entry & INVALID_FLAG) {
        isValid = false;
        break;
      }
    }
    const distance = <usize>valueOf(entry, bits);
    bits >>= entry;
    bitCount -= entry;
    bits |= load<u64>(next) << bitCount;
    next += (~bitCount & COUNT_MASK) >> 3;
    bitCount |= REFILLED_BITS;
    entry = literalEntry(bits);
    if (distance > out - history) {
      isValid = false;
      break;
    }
    copyMatch(out, distance, length);
    out += length;
  } while (next < inputLimit && out < outputLimit);
  output = out;
  setBitPosition(((<u64>next) << 3) - <u64>(bitCount & COUNT_MASK));
  return isValid;
}

/** Writes up to two vectors past the match's end. */
// @inline
function copyMatch(out: usize, distance: usize, length: usize): void {
  const from = out - distance;
  if (distance >= VECTOR_BYTES) {
    v128.store(out, v128.load(from));
    v128.store(out, v128.load(from, VECTOR_BYTES), VECTOR_BYTES);
    for (let done: usize = 2 * VECTOR_BYTES; done < length; done += 2 * VECTOR_BYTES) {
      v128.store(out + done, v128.load(from + done));
      v128.store(out + done, v128.load(from + done, VECTOR_BYTES), VECTOR_BYTES);
    }
  } else {
    // The source overlaps what is being written, so it is a pattern that repeats at this distance.
    const pattern = v128.load(from);
    for (let done: usize = 0; done < length; done += distance) v128.store(out + done, pattern);
  }
}
