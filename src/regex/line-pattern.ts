// The regular expression of `--pattern`.
import { FanfoldError } from '../errors.js';
import { encodeRegex } from './encode.js';
import { parseRegex } from './parse.js';
import { RegexError, type RegexTree } from './tree.js';

/** Python's `(?P<name>…)` is accepted too. Unicode mode is used if the pattern is valid in it. */
export function parsePattern(pattern: string): RegexTree {
  const source = pattern.replace(/\\.|\(\?P</gs, (piece) => (piece === '(?P<' ? '(?<' : piece));
  let flags: string;
  try {
    ({ flags } = new RegExp(source, 'su'));
  } catch {
    ({ flags } = new RegExp(source, 's'));
  }
  return parseRegex(source, 'javascript', flags);
}

/** The names of its groups. Throws a usage error if the pattern cannot be run. */
export function patternGroups(pattern: string): string[] {
  try {
    const tree = parsePattern(pattern);
    encodeRegex(tree, [...tree.groupNames.values()]);
    return [...tree.groupNames.keys()];
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof RegexError)) throw error;
    throw new FanfoldError('usage', `bad --pattern: ${error.message}`, {
      hint: 'It is a JavaScript regular expression with named groups, as in (?<ms>\\d+)ms.',
    });
  }
}
