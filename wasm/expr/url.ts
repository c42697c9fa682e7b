// The parts of a URL, cut as RFC 3986 does and never checked: logs are full of URLs that a strict parser rejects.
import {
  byteAt,
  CLOSE_BRACKET,
  COLON,
  HASH,
  hexValue,
  isDigit,
  isLetter,
  MINUS,
  OPEN_BRACKET,
  PLUS,
  POINT,
  SLASH,
  SPACE,
  UPPER_A,
} from '../core/ascii';
import { Batch } from '../core/batch';
import { afterLast, find, isAscii, sameBytes, splat } from '../core/bytes';
import { readDigits } from '../core/digits';
import { scratch } from '../core/memory';
import { endOf, lengthOf, span, Span, startOf } from '../core/span';
import { isUtf8, sequenceLength, writeCodePoint } from '../core/utf8';
import { Vector } from '../core/vector';
import { digitsEnd } from '../scan/json-tokens';
import { Expression } from './expression';
import { UrlPart } from './options';
import { mapRows, NO_VALUE } from './row-function';
import { emptyAt } from './substring';
import { appendByte, appendHex, appendText, beginText, extendText, finishText } from './text-builder';

const PERCENT_SIGN: u32 = 0x25;
const AMPERSAND: u32 = 0x26;
const ASTERISK: u32 = 0x2a;
const EQUALS: u32 = 0x3d;
const QUESTION_MARK: u32 = 0x3f;
const AT_SIGN: u32 = 0x40;
const LOW_LINE: u32 = 0x5f;
const REPLACEMENT_CHARACTER: u32 = 0xfffd;
const REPLACEMENT_BYTES: usize = 3;
const MAX_PORT_DIGITS: usize = 9;

/** The option is a `UrlPart`. A part that is absent is empty, except that a port is null. */
export function urlPart(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (extract, url) => {
    const part = <UrlPart>extract.option;
    const text = rawPart(url, part);
    if (part != UrlPart.Port) return part >= UrlPart.Path ? percentDecoded(text, false) : text;
    const isNumber = lengthOf(text) - 1 < MAX_PORT_DIGITS && digitsEnd(startOf(text)) >= endOf(text);
    return isNumber ? readDigits(startOf(text), endOf(text)) : NO_VALUE;
  });
}

function rawPart(url: Span, part: UrlPart): Span {
  const start = startOf(url);
  const fragment = find(start, endOf(url), splat(HASH));
  if (part == UrlPart.Fragment) return after(fragment, endOf(url));
  const query = find(start, fragment, splat(QUESTION_MARK));
  if (part == UrlPart.Query) return after(query, fragment);
  const colon = schemeEnd(start, query);
  if (part == UrlPart.Protocol) return span(start, colon);

  const rest = colon > start ? colon + 1 : start;
  const hasAuthority = rest + 2 <= query && byteAt(rest) == SLASH && byteAt(rest + 1) == SLASH;
  const path = hasAuthority ? find(rest + 2, query, splat(SLASH)) : rest;
  // What follows the scheme of `mailto:a@b` is no path.
  if (part == UrlPart.Path) return colon > start && byteAt(rest) != SLASH ? emptyAt(path) : span(path, query);
  if (!hasAuthority) return emptyAt(path);
  const host = find(rest + 2, path, splat(AT_SIGN)) == path ? rest + 2 : afterLast(rest + 2, path, AT_SIGN);
  const port = find(byteAt(host) == OPEN_BRACKET ? find(host, path, splat(CLOSE_BRACKET)) : host, path, splat(COLON));
  return part == UrlPart.Host ? span(host, port) : after(port, path);
}

/** What follows a delimiter, which is `end` if there is none. */
// @inline
function after(delimiter: usize, end: usize): Span {
  return span(min(delimiter + 1, end), end);
}

/** The colon after the scheme, or `start`. */
function schemeEnd(start: usize, end: usize): usize {
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    if (byte == COLON) return at;
    if (!isLetter(byte) && (at == start || !(isDigit(byte) || byte == PLUS || byte == MINUS || byte == POINT))) break;
  }
  return start;
}

export function urlParameter(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, url, name) => {
    const query = rawPart(url, UrlPart.Query);
    for (let at = startOf(query); at < endOf(query);) {
      const end = find(at, endOf(query), splat(AMPERSAND));
      const equals = find(at, end, splat(EQUALS));
      if (equals - at == lengthOf(name) && sameBytes(at, startOf(name), equals - at))
        return percentDecoded(after(equals, end), true);
      at = end + 1;
    }
    return NO_VALUE;
  });
}

export function urlDecode(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text) => percentDecoded(text, true));
}

export function urlEncode(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text) => {
    beginText();
    for (let at = startOf(text); at < endOf(text); at++) {
      const byte = byteAt(at);
      const isKept =
        isLetter(byte) || isDigit(byte) || byte == MINUS || byte == LOW_LINE || byte == POINT || byte == ASTERISK;
      appendByte(isKept ? byte : byte == SPACE ? PLUS : PERCENT_SIGN);
      if (!isKept && byte != SPACE) appendHex(byte, UPPER_A);
    }
    return finishText();
  });
}

/** A `%` without two digits stays as it is. */
function percentDecoded(text: Span, plusIsSpace: bool): Span {
  const end = endOf(text);
  if (
    find(startOf(text), end, splat(PERCENT_SIGN)) == end &&
    (!plusIsSpace || find(startOf(text), end, splat(PLUS)) == end)
  ) {
    return text;
  }
  const start = scratch(lengthOf(text));
  let out = start;
  for (let at = startOf(text); at < end; at++) {
    const byte = byteAt(at);
    const escaped =
      byte == PERCENT_SIGN && at + 2 < end ? (hexValue(byteAt(at + 1)) << 4) | hexValue(byteAt(at + 2)) : -1;
    store<u8>(out++, escaped >= 0 ? <u32>escaped : plusIsSpace && byte == PLUS ? SPACE : byte);
    if (escaped >= 0) at += 2;
  }
  return isAscii(start, out) || isUtf8(start, out) ? span(start, out) : withReplacements(start, out);
}

/** Each byte that is no part of a character becomes U+FFFD. */
function withReplacements(start: usize, end: usize): Span {
  beginText();
  for (let at = start; at < end;) {
    const next = min(at + sequenceLength(byteAt(at)), end);
    const isCharacter = isUtf8(at, next);
    if (isCharacter) appendText(span(at, next));
    else writeCodePoint(extendText(REPLACEMENT_BYTES), REPLACEMENT_CHARACTER);
    at = isCharacter ? next : at + 1;
  }
  return finishText();
}
