// Parses both syntaxes. A JavaScript pattern has been checked by `new RegExp` before, so the errors here are for Java's.
import { Anchor } from '../../wasm/regex/abi.js';
import { CharacterReader } from './characters.js';
import { ANY, type CodePoints, codePoints, complement, single } from './code-points.js';
import { RegexError, type RegexNode, type RegexSyntax, type RegexTree } from './tree.js';

const JAVA_ANCHORS: Record<string, Anchor> = { A: Anchor.TextStart, z: Anchor.TextEnd, Z: Anchor.FinalLineEnd };
/** Escapes and classes, which hide parentheses, or the opening of a capturing group. */
const GROUP_OPENINGS = /\\.|\[(?:\\.|[^\]\\])*\]|(\((?!\?))|\(\?<([^=!][^>]*)>/gs;

export function parseRegex(source: string, syntax: RegexSyntax, flags = ''): RegexTree {
  return { syntax, ...new RegexParser(source, syntax, flags).parse() };
}

class RegexParser extends CharacterReader {
  /** The name of each group, from group 1. A JavaScript backreference may come before its group, so these are read first. */
  #names: (string | undefined)[] = [];
  #opened = 0;

  parse(): Omit<RegexTree, 'syntax'> {
    const openings = this.java ? [] : [...this.source.matchAll(GROUP_OPENINGS)];
    this.#names = openings.filter(([, bare, name]) => bare ?? name).map(([, , name]) => name && unescaped(name));
    const root = this.#alternation();
    if (this.at < this.source.length) throw new RegexError('a ) closes nothing');
    const named = this.#names.filter((name) => name !== undefined);
    return { root, groupCount: this.#opened, groupNames: new Map(named.map((name) => [name, this.#indexOf(name)])) };
  }

  /** Groups in different alternatives may have one name. They share the first one's captures. */
  #indexOf(group: number | string): number {
    const name = typeof group === 'string' ? group : this.#names[group - 1];
    return name === undefined ? Number(group) : this.#names.indexOf(name) + 1;
  }

  #alternation(): RegexNode {
    const items = [this.#sequence()];
    while (this.take('|')) items.push(this.#sequence());
    return items.length === 1 ? items[0]! : { kind: 'alternation', items };
  }

  #sequence(): RegexNode {
    const items: RegexNode[] = [];
    while (this.#skipComments() < this.source.length && !'|)'.includes(this.source[this.at]!)) {
      const flags = this.java && this.match(/\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)/y);
      const quoted = !flags && this.java && this.match(/\\Q(.*?)(?:\\E|$)/sy);
      if (flags) {
        this.#setFlags(flags[1]!, flags[2]);
        continue;
      }
      const atoms = quoted ? [...quoted[1]!].map((text) => this.#literal(text)) : [this.#atom()];
      for (const atom of atoms) items.push(atom);
      if (atoms.length > 0) items.push(this.#quantified(items.pop()!));
    }
    return items.length === 1 ? items[0]! : { kind: 'sequence', items };
  }

  #literal(character: string): RegexNode {
    return { kind: 'character', set: this.folded(single(character.codePointAt(0)!)) };
  }

  /** Returns the position after them. */
  #skipComments(): number {
    if (this.has('x')) this.match(/(?:[\t-\r ]|#.*)*/y);
    return this.at;
  }

  #setFlags(on: string, off = ''): void {
    const unknown = /[^imsx]/.exec(on + off);
    if (unknown) throw new RegexError(`the flag (?${unknown[0]}) is not supported`);
    this.flags = [...this.flags, ...on].filter((flag) => !off.includes(flag)).join('');
  }

  #quantified(body: RegexNode): RegexNode {
    this.#skipComments();
    const found = this.match(/(?:([*+?])|\{(\d+)(,)?(\d+)?\})([?+])?/y);
    if (!found) return body;
    const [, sign, least, comma, most, suffix] = found;
    const min = sign ? Number(sign === '+') : Number(least);
    const max = sign ? (sign === '?' ? 1 : Infinity) : comma ? Number(most ?? Infinity) : min;
    if (max < min) throw new RegexError(`the numbers in {${min},${max}} are out of order`);
    if (suffix === '+' && body.kind !== 'character') throw new RegexError('a possessive group is not supported');
    return { kind: 'repeat', body, min, max, mode: suffix === '?' ? 'lazy' : suffix ? 'possessive' : 'greedy' };
  }

  #atom(): RegexNode {
    if (this.match(/[*+?]/y)) throw new RegexError(`a ${this.source[this.at - 1]} has nothing to repeat`);
    if (this.take('(')) return this.nested(() => this.#group());
    if (this.take('.')) return { kind: 'character', set: this.has('s') ? ANY : complement(this.#lineEnds()) };
    return this.#anchor() ?? this.#backreference() ?? { kind: 'character', set: this.character() };
  }

  #lineEnds(): CodePoints {
    return codePoints(this.java ? '\n' : '\n\r\u2028\u2029');
  }

  #anchor(): RegexNode | undefined {
    const found = this.match(this.java ? /[$^]|\\([bBAzZ])/y : /[$^]|\\([bB])/y);
    if (!found) return undefined;
    const [text, letter] = found;
    if (letter === 'b' || letter === 'B') {
      const anchor = letter === 'b' ? Anchor.WordBoundary : Anchor.NotWordBoundary;
      return { kind: 'anchor', anchor, set: this.wordCharacters() };
    }
    if (letter !== undefined) return { kind: 'anchor', anchor: JAVA_ANCHORS[letter]! };
    if (this.has('m'))
      return { kind: 'anchor', anchor: text === '^' ? Anchor.LineStart : Anchor.LineEnd, set: this.#lineEnds() };
    return {
      kind: 'anchor',
      anchor: text === '^' ? Anchor.TextStart : this.java ? Anchor.FinalLineEnd : Anchor.TextEnd,
    };
  }

  #backreference(): RegexNode | undefined {
    const start = this.at;
    const found = this.match(/\\(?:([1-9]\d*)|k<([^>]*)>)/y);
    if (!found) return undefined;
    if (this.java) throw new RegexError(`the backreference ${found[0]} cannot be matched in linear time`);
    const index = this.#indexOf(found[1] === undefined ? unescaped(found[2]!) : Number(found[1]));
    if (index < 1 || index > this.#names.length) {
      this.at = start;
      return undefined;
    }
    if (this.has('i')) throw new RegexError('a backreference that ignores case is not supported');
    return { kind: 'backreference', index };
  }

  /** After its opening parenthesis. */
  #group(): RegexNode {
    const look = this.match(/\?(<)?([=!])/y);
    if (look) return { kind: 'lookaround', behind: look[1] === '<', negated: look[2] === '!', body: this.#body() };
    const flags = this.match(/\?([a-zA-Z]*)(?:-([a-zA-Z]*))?:/y);
    if (flags) return this.#body(flags[1], flags[2]);
    if (this.take('?>')) throw new RegexError('an atomic group is not supported');
    const name = this.match(/\?P?<([^>]+)>/y)?.[1];
    if (this.take('?')) throw new RegexError(`a group cannot begin with (?${this.source[this.at] ?? ''}`);
    if (this.java && name !== undefined && this.#names.includes(name))
      throw new RegexError(`two groups are named ${name}`);
    if (this.java) this.#names.push(name);
    return { kind: 'group', index: this.#indexOf(++this.#opened), body: this.#body() };
  }

  #body(flagsOn = '', flagsOff?: string): RegexNode {
    const outerFlags = this.flags;
    this.#setFlags(flagsOn, flagsOff);
    const body = this.#alternation();
    if (!this.take(')')) throw new RegexError('a ( is not closed');
    this.flags = outerFlags;
    return body;
  }
}

function unescaped(name: string): string {
  return name.replace(/\\u\{?((?<=\{)\w+|\w{4})\}?/g, (_, hex: string) => String.fromCodePoint(parseInt(hex, 16)));
}
