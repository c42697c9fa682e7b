// The RLE and bit-packing hybrid, which holds levels, dictionary indexes and booleans.
import { byteAt } from '../../core/ascii';
import { POSITION_BYTES, setPosition } from '../../core/positions';
import { Damage } from './abi';
import { bitsAt, fillIntegers, GROUP_VALUES, unpack } from './bit-packing';
import { aim, ByteCursor, readVarint, skipBytes } from './cursor';
import { damaged } from './damage';

const MAX_WIDTH: u32 = 32;
const MAX_RUN: u64 = 0x7fffffff;

enum RunKind {
  Repeated,
  Packed,
  /** The deprecated encoding of levels, from the high bit of each byte down. */
  PackedFromTop,
}

@unmanaged
export class HybridDecoder extends ByteCursor {
  width: u32;
  /** What to call it if the data runs out. */
  damage: Damage;
  kind: RunKind;
  /** A repeated run's value, or where a packed run starts. */
  run: usize;
  length: u32;
  taken: u32;
}

export function beginHybrid(decoder: HybridDecoder, start: usize, end: usize, width: u32, damage: Damage): void {
  if (width > MAX_WIDTH) damaged(damage);
  aim(decoder, start, end);
  decoder.width = width;
  decoder.damage = damage;
  decoder.length = decoder.taken = 0;
}

/** Takes all of the decoder's bytes as one packed run with no header. */
export function treatAsPacked(decoder: HybridDecoder, fromTop: bool): void {
  beginPacked(decoder, MAX_RUN);
  if (fromTop) decoder.kind = RunKind.PackedFromTop;
}

/** Some writers leave out the padding of the last group, so a run is cut to the bytes that there are. */
function beginPacked(decoder: HybridDecoder, groups: u64): void {
  const width = <u64>decoder.width;
  const bytes = min(groups * width, <u64>(decoder.end - decoder.at));
  decoder.kind = width == 0 ? RunKind.Repeated : RunKind.Packed;
  decoder.length = <u32>min(width == 0 ? groups * GROUP_VALUES : (bytes * 8) / width, MAX_RUN);
  decoder.run = width == 0 ? 0 : skipBytes(decoder, bytes);
}

function nextRun(decoder: HybridDecoder): void {
  const header = readVarint(decoder);
  const length = min(header >> 1, MAX_RUN);
  decoder.taken = 0;
  if ((header & 1) != 0) {
    beginPacked(decoder, length);
  } else {
    const bytes = (decoder.width + 7) >> 3;
    decoder.kind = RunKind.Repeated;
    decoder.length = <u32>length;
    decoder.run = <usize>bitsAt(skipBytes(decoder, bytes), 0, bytes * 8);
  }
  if (decoder.overrun) damaged(decoder.damage);
}

/** Takes the next values if one run repeats `value` over all of them, as the levels of a column without nulls do. */
export function takeRepeated(decoder: HybridDecoder, count: u32, value: u32): bool {
  if (decoder.taken == decoder.length) nextRun(decoder);
  if (decoder.kind != RunKind.Repeated || decoder.run != value || decoder.length - decoder.taken < count) return false;
  decoder.taken += count;
  return true;
}

/** Writes 32-bit integers, and up to seven more than `count`. */
export function readHybrid(decoder: HybridDecoder, count: u32, out: usize): void {
  for (let done: u32 = 0; done < count;) {
    if (decoder.taken == decoder.length) nextRun(decoder);
    const step = min(count - done, decoder.length - decoder.taken);
    const to = out + <usize>done * POSITION_BYTES;
    if (decoder.kind == RunKind.Repeated) fillIntegers(to, step, <u32>decoder.run);
    else if (decoder.kind == RunKind.Packed) unpack(decoder.run, decoder.width, decoder.taken, step, to);
    else unpackFromTop(decoder, step, to);
    decoder.taken += step;
    done += step;
  }
}

function unpackFromTop(decoder: HybridDecoder, count: u32, out: usize): void {
  let bit = <u64>decoder.taken * <u64>decoder.width;
  for (let done: u32 = 0; done < count; done++) {
    let value: u32 = 0;
    for (let left = decoder.width; left > 0; left--, bit++) {
      value = (value << 1) | ((byteAt(decoder.run + <usize>(bit >> 3)) >> (7 - <u32>(bit & 7))) & 1);
    }
    setPosition(out, done, value);
  }
}
