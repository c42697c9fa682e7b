// Quoting for commands that a user may paste into a shell. Every command in a message is built here.

/** A leading `=` or `%` is expanded by zsh or fish. */
const PLAIN_WORD = /^[\w@+:,./-][\w@%+=:,./-]*$/;
/** Runs of what a terminal would act on instead of showing. */
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /([\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]+)/;
/** What single quotes cannot hold: a quote, and in fish a backslash before another or before a quote. */
const UNQUOTABLE = /('|\\(?=['\\]|$))/;

/**
 * `text` as one word, which sh, bash, zsh and fish all read back unchanged and never expand. Control characters are
 * written as `$'\x09'`, which needs bash or zsh.
 */
export function shellWord(text: string): string {
  if (PLAIN_WORD.test(text)) return text;
  const parts = text.split(UNPRINTABLE).map((part, index) => (index % 2 === 0 ? singleQuoted(part) : asBytes(part)));
  return parts.join('') || "''";
}

/** A command or a part of one, as in `shellCommand('--where', filter)`. */
export function shellCommand(...words: string[]): string {
  return words.map(shellWord).join(' ');
}

function singleQuoted(text: string): string {
  return text
    .split(UNQUOTABLE)
    .map((part, index) => (index % 2 === 1 ? `\\${part}` : part && `'${part}'`))
    .join('');
}

function asBytes(text: string): string {
  const escapes = [...new TextEncoder().encode(text)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`);
  return `$'${escapes.join('')}'`;
}
