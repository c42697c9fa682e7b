// Whether an IP address lies in a network. An IPv4 address is read as the IPv6 address that maps it, ::ffff:a.b.c.d.
import { byteAt, COLON, hexValue, isDigit, LOWER_A, POINT, SLASH, ZERO } from '../core/ascii';
import { Batch } from '../core/batch';
import { find, splat } from '../core/bytes';
import { readDigits } from '../core/digits';
import { endOf, Span, startOf } from '../core/span';
import { truthOf, Vector } from '../core/vector';
import { digitsEnd } from '../scan/json-tokens';
import { Expression } from './expression';
import { mapRows, NO_VALUE } from './row-function';
import { appendHex, beginText, finishText } from './text-builder';

const ADDRESS_BYTES: usize = 16;
const IPV4_AT: usize = 12;
const MAPPED_PREFIX_BITS = 96;
const ADDRESS_BITS = 128;
const ZONE_SIGN: u32 = 0x25;
const NO_GAP = ADDRESS_BYTES + 1;
const NOT_A_NETWORK = -1;

const ADDRESS = memory.data(<i32>ADDRESS_BYTES, 16);
const NETWORK = memory.data(<i32>ADDRESS_BYTES, 16);
/** The text that NETWORK was read from in this batch. */
let networkText: Span = 0;
let prefixBits = NOT_A_NETWORK;

/** Null if either cannot be read. A network with no `/` is one address. */
export function inNetwork(call: Expression, batch: Batch): Vector {
  networkText = 0;
  return mapRows(call, batch, (_, address, network) => {
    if (network != networkText) prefixBits = readNetwork(network);
    networkText = network;
    const end = find(startOf(address), endOf(address), splat(ZONE_SIGN));
    if (prefixBits == NOT_A_NETWORK || !readAddress(ADDRESS, startOf(address), end)) return NO_VALUE;
    // `::/0` would otherwise take in all of IPv4.
    return truthOf(isMapped(ADDRESS) == isMapped(NETWORK) && commonBits() >= prefixBits);
  });
}

/** A text that sorts as the address does, and is the same however that is written. */
export function addressKey(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, address) => {
    if (!readAddress(ADDRESS, startOf(address), find(startOf(address), endOf(address), splat(ZONE_SIGN))))
      return NO_VALUE;
    beginText();
    for (let index: usize = 0; index < ADDRESS_BYTES; index++) appendHex(byteAt(ADDRESS + index), LOWER_A);
    return finishText();
  });
}

// @inline
function isMapped(address: usize): bool {
  return load<u64>(address) == 0 && bswap(load<u32>(address, 8)) == 0xffff;
}

function commonBits(): i32 {
  const upper = bswap(load<u64>(ADDRESS) ^ load<u64>(NETWORK));
  return <i32>(upper != 0 ? clz(upper) : 64 + clz(bswap(load<u64>(ADDRESS, 8) ^ load<u64>(NETWORK, 8))));
}

function readNetwork(text: Span): i32 {
  const end = endOf(text);
  const slash = find(startOf(text), end, splat(SLASH));
  if (!readAddress(NETWORK, startOf(text), slash)) return NOT_A_NETWORK;
  if (slash == end) return ADDRESS_BITS;
  if (end - slash - 2 > 2 || digitsEnd(slash + 1) < end) return NOT_A_NETWORK;
  const isIpv4 = find(startOf(text), slash, splat(COLON)) == slash;
  const bits = <i32>readDigits(slash + 1, end) + (isIpv4 ? MAPPED_PREFIX_BITS : 0);
  return bits <= ADDRESS_BITS ? bits : NOT_A_NETWORK;
}

function readAddress(out: usize, start: usize, end: usize): bool {
  if (find(start, end, splat(COLON)) < end) return readIpv6(out, start, end);
  store<u64>(out, 0);
  store<u32>(out, bswap<u32>(0xffff), 8);
  return readIpv4(out + IPV4_AT, start, end);
}

function readIpv4(out: usize, start: usize, end: usize): bool {
  let at = start;
  for (let index: usize = 0; index < 4; index++) {
    if (index > 0 && (at == end || byteAt(at++) != POINT)) return false;
    const first = at;
    let value: u32 = 0;
    for (; at < end && at - first < 3 && isDigit(byteAt(at)); at++) value = value * 10 + byteAt(at) - ZERO;
    if (at == first || value > 0xff) return false;
    store<u8>(out + index, value);
  }
  return at == end;
}

function readIpv6(out: usize, start: usize, end: usize): bool {
  let gap = NO_GAP;
  let filled: usize = 0;
  let at = start;
  if (end - start >= 2 && byteAt(at) == COLON && byteAt(at + 1) == COLON) {
    gap = 0;
    at += 2;
  }
  while (at < end) {
    const first = at;
    let group = 0;
    for (; at < end && at - first < 4 && hexValue(byteAt(at)) >= 0; at++) group = (group << 4) | hexValue(byteAt(at));
    if (at == first || filled == ADDRESS_BYTES) return false;
    if (at < end && byteAt(at) == POINT) {
      if (filled > IPV4_AT || !readIpv4(out + filled, first, end)) return false;
      filled += 4;
      break;
    }
    store<u16>(out + filled, bswap<u16>(<u16>group));
    filled += 2;
    if (at == end) break;
    if (byteAt(at++) != COLON || at == end) return false;
    if (byteAt(at) == COLON && gap == NO_GAP) {
      gap = filled;
      at++;
    }
  }
  if (gap == NO_GAP || filled == ADDRESS_BYTES) return gap == NO_GAP && filled == ADDRESS_BYTES;
  memory.copy(out + gap + ADDRESS_BYTES - filled, out + gap, filled - gap);
  memory.fill(out + gap, 0, ADDRESS_BYTES - filled);
  return true;
}
