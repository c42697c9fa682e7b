// Reads the parts of a pattern that stand for one character: literals, escapes and classes.
import { MAX_EXPRESSION_DEPTH } from '../limits.js';
import {
  type CodePoints,
  codePoints,
  complement,
  inAnyCase,
  intersection,
  single,
  unicodeProperty,
  union,
} from './code-points.js';
import { RegexError, type RegexSyntax } from './tree.js';

const WORD = '0-9A-Z_a-z';
const ASCII_SPACE = '\t-\r ';
const JAVASCRIPT_CLASSES: Record<string, string> = {
  d: '0-9',
  w: WORD,
  s: `${ASCII_SPACE}\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff`,
};
const JAVA_CLASSES: Record<string, string> = {
  d: '0-9',
  w: WORD,
  s: ASCII_SPACE,
  h: '\t \u00a0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000',
  v: '\n-\r\u0085\u2028\u2029',
};
const POSIX_CLASSES = new Map([
  ['alnum', '0-9A-Za-z'],
  ['alpha', 'A-Za-z'],
  ['ascii', '\0-\x7f'],
  ['blank', '\t '],
  ['cntrl', '\0-\x1f\x7f'],
  ['digit', '0-9'],
  ['graph', '!-~'],
  ['lower', 'a-z'],
  ['print', ' -~'],
  ['punct', '!-/:-@[-`{-~'],
  ['space', ASCII_SPACE],
  ['upper', 'A-Z'],
  ['word', WORD],
  ['xdigit', '0-9A-Fa-f'],
]);
const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const JAVA_CONTROLS: Record<string, string> = { ...CONTROLS, a: '\x07', e: '\x1b' };
const CONTROL_MASK = 0x1f;

export class CharacterReader {
  protected at = 0;
  protected flags: string;
  protected readonly java: boolean;
  #depth = 0;

  /** JavaScript's `u` flag makes escapes strict; without it, they are read as web browsers do. */
  constructor(
    protected readonly source: string,
    syntax: RegexSyntax,
    flags: string,
  ) {
    this.java = syntax === 'java';
    this.flags = flags;
  }

  protected has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  protected take(text: string): boolean {
    const found = this.source.startsWith(text, this.at);
    if (found) this.at += text.length;
    return found;
  }

  /** Takes what a sticky expression matches here. */
  protected match(expression: RegExp): RegExpExecArray | null {
    expression.lastIndex = this.at;
    const found = expression.exec(this.source);
    if (found) this.at = expression.lastIndex;
    return found;
  }

  protected nested<T>(read: () => T): T {
    if (++this.#depth > MAX_EXPRESSION_DEPTH) throw new RegexError(`it nests more than ${MAX_EXPRESSION_DEPTH} deep`);
    const result = read();
    this.#depth--;
    return result;
  }

  protected folded(set: CodePoints): CodePoints {
    return this.has('i') ? inAnyCase(set) : set;
  }

  protected wordCharacters(): CodePoints {
    return this.#shorthand(WORD);
  }

  protected character(): CodePoints {
    if (this.take('[')) return this.#characterClass();
    const member = this.#member(false);
    return typeof member === 'number' ? this.folded(single(member)) : member;
  }

  #shorthand(notation: string): CodePoints {
    return this.java || !this.has('u') ? codePoints(notation) : this.folded(codePoints(notation));
  }

  /** After its opening bracket. */
  #characterClass(): CodePoints {
    const negated = this.take('^');
    const start = this.at;
    const operands: CodePoints[][] = [[]];
    // In Java, a bracket that comes first is a member.
    while ((this.java && this.at === start) || !this.take(']')) {
      if (this.at >= this.source.length) throw new RegexError('a [ is not closed');
      if (this.java && this.take('&&')) operands.push([]);
      else operands.at(-1)!.push(this.#classItem());
    }
    const set = operands.map((items) => union(...items)).reduce(intersection);
    return negated ? complement(set) : set;
  }

  #classItem(): CodePoints {
    const posix = this.java && this.match(/\[:(\w+):\]/y);
    if (posix) return this.folded(this.#property(posix[1]!));
    if (this.java && this.take('[')) return this.nested(() => this.#characterClass());
    const first = this.#member(true);
    const asSet = (member: number | CodePoints): CodePoints =>
      typeof member === 'number' ? this.folded(single(member)) : member;
    if ((this.java && typeof first !== 'number') || !this.match(/-(?=[^\]])/y)) return asSet(first);
    const last = this.#member(true);
    if (typeof first !== 'number' || typeof last !== 'number') return union(asSet(first), codePoints('-'), asSet(last));
    if (last < first) throw new RegexError('a range of characters runs backwards');
    return this.folded([[first, last]]);
  }

  #member(inClass: boolean): number | CodePoints {
    if (!this.take('\\')) return this.#literal();
    if (this.at === this.source.length) throw new RegexError('it ends with a backslash');
    return this.#escapedSet() ?? this.#escapedCharacter(inClass);
  }

  #literal(): number {
    return this.match(/./suy)![0].codePointAt(0)!;
  }

  #escapedSet(): CodePoints | undefined {
    const letter = this.source[this.at]!;
    const lower = letter.toLowerCase();
    const notation = (this.java ? JAVA_CLASSES : JAVASCRIPT_CLASSES)[lower];
    const property = (this.java || this.has('u')) && this.match(/p(?:\{([^}]*)\}|([a-z]))/iy);
    if (!property && notation === undefined) return undefined;
    if (!property) this.at++;
    const set = property ? this.folded(this.#property(property[1] ?? property[2]!)) : this.#shorthand(notation!);
    return letter === lower ? set : complement(set);
  }

  #property(name: string): CodePoints {
    const posix = this.java ? POSIX_CLASSES.get(name.toLowerCase()) : undefined;
    if (posix !== undefined) return codePoints(posix);
    const bare = this.java ? name.replace(/^Is/, '').replace(/([a-z])(?=[A-Z])/g, '$1_') : name;
    const set = unicodeProperty(bare) ?? unicodeProperty(`Script=${bare}`);
    if (set === undefined) throw new RegexError(`the character property ${name} is not supported`);
    return set;
  }

  #escapedCharacter(inClass: boolean): number {
    const pair = this.match(/u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y);
    if (pair) return String.fromCharCode(parseInt(pair[1]!, 16), parseInt(pair[2]!, 16)).codePointAt(0)!;
    const braced = this.java ? /x\{(10[\da-fA-F]{4}|0*[\da-fA-F]{1,5})\}/y : /u\{([\da-fA-F]+)\}/y;
    const hex =
      this.match(/x([\da-fA-F]{2})|u([\da-fA-F]{4})/y) ?? (this.java || this.has('u') ? this.match(braced) : null);
    if (hex) return parseInt(hex[1] ?? hex[2]!, 16);
    const octal = this.match(this.java ? /0(?:[0-3][0-7]{2}|[0-7]{0,2})/y : /[0-3][0-7]{0,2}|[4-7][0-7]?/y);
    if (octal) return parseInt(octal[0], 8);
    const control = this.match(inClass ? /c(\w)/y : /c([A-Za-z])/y);
    if (control) return control[1]!.charCodeAt(0) & CONTROL_MASK;

    const letter = this.source[this.at]!;
    const named = (this.java ? JAVA_CONTROLS : CONTROLS)[letter];
    if (named === undefined && this.java && /[a-z\d]/i.test(letter))
      throw new RegexError(`\\${letter} is not supported`);
    // With no letter after it, JavaScript takes `\c` for a backslash and a c.
    if (letter === 'c') return '\\'.charCodeAt(0);
    const literal = this.#literal();
    return named?.charCodeAt(0) ?? literal;
  }
}
