// DELTA_BINARY_PACKED: blocks of differences, each cut into miniblocks that are bit-packed at widths of their own.
import { byteAt } from '../../core/ascii';
import { Damage } from './abi';
import { bitsAt } from './bit-packing';
import { aim, ByteCursor, readVarint, readZigzag, skipBytes } from './cursor';
import { damaged } from './damage';

const MAX_WIDTH: u32 = 64;

@unmanaged
export class DeltaDecoder extends ByteCursor {
  miniblockValues: u32;
  miniblocks: u32;
  last: i64;
  leastDelta: i64;
  /** Values that no miniblock has been opened for. */
  unopened: u64;
  /** Where the width of the block's next miniblock is, and the end of those widths. */
  nextWidth: usize;
  widthsEnd: usize;
  packed: usize;
  width: u32;
  length: u32;
  taken: u32;
}

export function beginDelta(decoder: DeltaDecoder, start: usize, end: usize): void {
  aim(decoder, start, end);
  const blockValues = readVarint(decoder);
  const miniblocks = readVarint(decoder);
  const total = readVarint(decoder);
  decoder.last = readZigzag(decoder);
  const isSized = miniblocks > 0 && miniblocks <= blockValues && blockValues <= <u64>i32.MAX_VALUE;
  if (decoder.overrun || !isSized || blockValues % (miniblocks * 8) != 0) damaged(Damage.Values);
  decoder.miniblocks = <u32>miniblocks;
  decoder.miniblockValues = <u32>(blockValues / miniblocks);
  decoder.nextWidth = decoder.widthsEnd = decoder.packed = decoder.at;
  // The first value is in the header. It is read as a miniblock of one difference of zero.
  decoder.leastDelta = decoder.width = decoder.taken = 0;
  decoder.length = <u32>min<u64>(total, 1);
  decoder.unopened = total - <u64>decoder.length;
}

function nextMiniblock(decoder: DeltaDecoder): void {
  if (decoder.nextWidth == decoder.widthsEnd) {
    decoder.leastDelta = readZigzag(decoder);
    decoder.nextWidth = skipBytes(decoder, decoder.miniblocks);
    decoder.widthsEnd = decoder.at;
  }
  const width = byteAt(decoder.nextWidth++);
  const length = min(decoder.unopened, <u64>decoder.miniblockValues);
  const available = <u64>(decoder.end - decoder.at);
  if (decoder.overrun || length == 0 || width > MAX_WIDTH || length * width > available * 8) damaged(Damage.Values);
  decoder.packed = skipBytes(decoder, min((<u64>decoder.miniblockValues * width) >> 3, available));
  decoder.width = width;
  decoder.length = <u32>length;
  decoder.taken = 0;
  decoder.unopened -= length;
}

/** Where the encoded values end. The decoder is used up. */
export function endOfDelta(decoder: DeltaDecoder): usize {
  while (decoder.unopened > 0) nextMiniblock(decoder);
  return decoder.at;
}

/** `T` is `i32` or `i64`. Sums wrap, as the format means them to. */
export function readDelta<T>(decoder: DeltaDecoder, count: u32, outStart: usize): void {
  let value = decoder.last;
  for (let out = outStart, left = count; left > 0;) {
    if (decoder.taken == decoder.length) nextMiniblock(decoder);
    const step = min(left, decoder.length - decoder.taken);
    const packed = decoder.packed;
    const width = decoder.width;
    const leastDelta = decoder.leastDelta;
    let bit = <u64>decoder.taken * width;
    for (const end = out + <usize>step * sizeof<T>(); out < end; out += sizeof<T>(), bit += width) {
      value += leastDelta + <i64>bitsAt(packed, bit, width);
      store<T>(out, <T>value);
    }
    decoder.taken += step;
    left -= step;
  }
  decoder.last = value;
}
