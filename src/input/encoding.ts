import { isAscii, isUtf8 } from 'node:buffer';
import { WINDOWS_1252_HIGH } from '../../wasm/core/windows-1252.js';

export interface DetectedEncoding {
  name: string;
  reason: string;
  /** Nothing but the absence of UTF-8 speaks for it. */
  guessed?: boolean;
}

/** Longest first: UTF-32's little-endian byte-order mark begins with UTF-16's. */
const BYTE_ORDER_MARKS = [
  ['utf-32le', '\xff\xfe\0\0'],
  ['utf-32be', '\0\0\xfe\xff'],
  ['utf-8', '\xef\xbb\xbf'],
  ['utf-16le', '\xff\xfe'],
  ['utf-16be', '\xfe\xff'],
] as const;

/** Spellings from Python, Excel and iconv that the WHATWG labels lack. */
const SPELLINGS = new Map([
  ['utf8', 'utf-8'],
  ['utf8sig', 'utf-8'],
  ['utf8bom', 'utf-8'],
  ['utf16', 'utf-16le'],
  ['utf16le', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['latin1', 'windows-1252'],
  ['ansi', 'windows-1252'],
]);

const WIDE_SAMPLE_BYTES = 1024;
/** Delimiters, digits and line ends have a zero byte in UTF-16, whatever the script of the rest. */
const WIDE_ZERO_SHARE = 0.1;
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** A byte-order mark outranks the option, so that one option serves a folder of old and new files. */
export function detectEncoding(head: Buffer, complete: boolean, option: string | undefined): DetectedEncoding {
  const first = head.toString('latin1', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([, bytes]) => first.startsWith(bytes));
  if (marked) return { name: marked[0], reason: 'it begins with a byte-order mark' };
  const wide = unmarkedUtf16(head);
  if (option !== undefined) {
    const name = canonicalEncoding(option);
    return { name: wide && /^utf.?16$/i.test(option) ? wide : name, reason: 'set by --encoding' };
  }
  if (wide) return { name: wide, reason: 'every other byte is zero' };
  if (isAscii(head)) return { name: 'utf-8', reason: 'the head is plain ASCII' };
  if (isUtf8(complete ? head : withoutLastCharacter(head))) return { name: 'utf-8', reason: 'the head is valid UTF-8' };
  return isMostlyUtf8(head.toString('latin1'))
    ? { name: 'utf-8', reason: 'the head is UTF-8 with some legacy bytes' }
    : { name: 'windows-1252', reason: 'the head is not valid UTF-8', guessed: true };
}

/** The WHATWG name where there is one, else the label as it is. */
function canonicalEncoding(label: string): string {
  const spelled = SPELLINGS.get(label.toLowerCase().replace(/[-_ ]/g, ''));
  try {
    return spelled ?? new TextDecoder(label).encoding;
  } catch {
    return label.toLowerCase();
  }
}

function unmarkedUtf16(head: Buffer): string | undefined {
  const sample = head.subarray(0, WIDE_SAMPLE_BYTES);
  if (!sample.includes(0)) return undefined;
  let little = 0;
  let big = 0;
  for (let at = 0; at + 1 < sample.length; at += 2) {
    const unit = sample.readUInt16LE(at);
    if (unit < 9) return undefined;
    if (sample[at + 1] === 0) little++;
    else if (sample[at] === 0) big++;
  }
  const [most, least] = little > big ? [little, big] : [big, little];
  if (most < Math.max(2, (sample.length / 2) * WIDE_ZERO_SHARE) || least > most / 4) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

/** The head may end within a character. */
function withoutLastCharacter(head: Buffer): Buffer {
  let end = head.length - 1;
  while (end > head.length - 4 && (head[end]! & 0xc0) === 0x80) end--;
  return head.subarray(0, end);
}

/** Western legacy text hardly ever holds a UTF-8 sequence by chance, so even a small share means joined sources. */
function isMostlyUtf8(text: string): boolean {
  const highBytes = (piece: string): number => piece.replace(/[^\x80-\xff]+/g, '').length;
  return highBytes(text.replace(UTF8_SEQUENCE, '')) < highBytes(text) * 0.98;
}

/** Decodes text that has one character a byte, as the kernel would: what is not UTF-8 is Windows-1252. */
export function decodePiece(piece: string, encoding: string): string {
  if (Buffer.byteLength(piece) === piece.length) return piece;
  const bytes = Buffer.from(piece, 'latin1');
  if (encoding !== 'windows-1252' && isUtf8(bytes)) return bytes.toString();
  // Node 20's TextDecoder gives control characters for these bytes.
  return piece.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252_HIGH.charAt(byte.charCodeAt(0) - 0x80));
}
