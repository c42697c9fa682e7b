export const TAB: u32 = 0x09;
export const LINE_FEED: u32 = 0x0a;
export const CARRIAGE_RETURN: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const QUOTE: u32 = 0x22;
export const HASH: u32 = 0x23;
export const DOLLAR: u32 = 0x24;
export const APOSTROPHE: u32 = 0x27;
export const OPEN_PARENTHESIS: u32 = 0x28;
export const CLOSE_PARENTHESIS: u32 = 0x29;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const POINT: u32 = 0x2e;
export const SLASH: u32 = 0x2f;
export const ZERO: u32 = 0x30;
export const COLON: u32 = 0x3a;
export const UPPER_A: u32 = 0x41;
export const UPPER_N: u32 = 0x4e;
export const UPPER_T: u32 = 0x54;
export const UPPER_Z: u32 = 0x5a;
export const OPEN_BRACKET: u32 = 0x5b;
export const BACKSLASH: u32 = 0x5c;
export const CLOSE_BRACKET: u32 = 0x5d;
export const LOWER_A: u32 = 0x61;
export const LOWER_E: u32 = 0x65;
export const LOWER_U: u32 = 0x75;
export const OPEN_BRACE: u32 = 0x7b;
export const CLOSE_BRACE: u32 = 0x7d;
export const FIRST_NON_ASCII: u32 = 0x80;

/** Set in a letter, it makes it lower case. */
export const CASE_BIT: u32 = 0x20;
export const LETTER_COUNT: u32 = 26;

// @inline
export function byteAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

// @inline
export function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}

// @inline
export function isLetter(byte: u32): bool {
  return (byte | CASE_BIT) - LOWER_A < LETTER_COUNT;
}

/** -1 if it is no hexadecimal digit. */
// @inline
export function hexValue(byte: u32): i32 {
  const letter = (byte | CASE_BIT) - LOWER_A;
  return isDigit(byte) ? <i32>(byte - ZERO) : letter < 6 ? <i32>letter + 10 : -1;
}

/** Space, or tab up to carriage return. */
// @inline
export function isWhite(byte: u32): bool {
  return byte == SPACE || byte - TAB <= CARRIAGE_RETURN - TAB;
}

/** A character of a string literal, read in place. */
// @inline
export function literalAt(literal: string, index: i32): u32 {
  return <u32>load<u16>(changetype<usize>(literal) + ((<usize>index) << 1));
}

/** Whether the text at `at` begins with an ASCII literal. */
export function spells(at: usize, literal: string): bool {
  for (let index = 0; index < literal.length; index++) {
    if (byteAt(at + index) != literalAt(literal, index)) return false;
  }
  return true;
}

/** Whether the text is a lower-case word, in any case. */
export function isWord(start: usize, end: usize, word: string): bool {
  if (<i32>(end - start) != word.length) return false;
  for (let index = 0; index < word.length; index++) {
    if ((byteAt(start + index) | CASE_BIT) != literalAt(word, index)) return false;
  }
  return true;
}
