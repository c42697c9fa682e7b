// LZ4 blocks, bare and as Hadoop frames them. Both buffers need 32 spare bytes after their ends.
import { byteAt } from '../core/ascii';
import { copyLiteral, copyMatch } from './match';

/** Half of a token. At this value the length goes on in the bytes that follow. */
const LENGTH_MASK: u32 = 15;
const MIN_MATCH: u64 = 4;
const SIZE_BYTES: usize = 4;

let input: usize = 0;

/** False unless the data is sound and fills the output exactly. */
export function decompressLz4(start: usize, end: usize, outStart: usize, outEnd: usize): bool {
  return decodeBlock(start, end, outStart, outEnd) == outEnd;
}

/** Each frame is its size when decompressed, then one or more blocks that each follow their own size. */
export function decompressHadoopLz4(start: usize, end: usize, outStart: usize, outEnd: usize): bool {
  let at = start;
  let out = outStart;
  while (end - at >= SIZE_BYTES) {
    if (sizeAt(at) > outEnd - out) return false;
    const frameEnd = out + sizeAt(at);
    for (at += SIZE_BYTES; out < frameEnd; at += SIZE_BYTES + sizeAt(at)) {
      if (end - at < SIZE_BYTES || sizeAt(at) > end - at - SIZE_BYTES) return false;
      out = decodeBlock(at + SIZE_BYTES, at + SIZE_BYTES + sizeAt(at), out, frameEnd);
      if (out == 0) return false;
    }
  }
  return at == end && out == outEnd;
}

function sizeAt(at: usize): usize {
  return <usize>bswap<u32>(load<u32>(at));
}

/** Returns the end of the output, or 0 if the block is damaged. */
function decodeBlock(start: usize, end: usize, outStart: usize, outEnd: usize): usize {
  let out = outStart;
  for (input = start; input < end;) {
    const token = byteAt(input++);
    const literals = readLength(token >> 4, end);
    if (literals > <u64>(end - input) || literals > <u64>(outEnd - out)) return 0;
    copyLiteral(out, input, <usize>literals);
    out += <usize>literals;
    input += <usize>literals;
    if (input == end) return out;
    if (end - input < 2) return 0;
    const distance = <usize>load<u16>(input);
    input += 2;
    const length = readLength(token & LENGTH_MASK, end) + MIN_MATCH;
    if (distance == 0 || distance > out - outStart || length > <u64>(outEnd - out)) return 0;
    copyMatch(out, distance, <usize>length);
    out += <usize>length;
  }
  return 0;
}

// @inline
function readLength(first: u32, end: usize): u64 {
  let length = <u64>first;
  for (let more = first == LENGTH_MASK; more && input < end; input++) {
    length += <u64>byteAt(input);
    more = byteAt(input) == 0xff;
  }
  return length;
}
