// The syntax tree of a regular expression.
import type { Anchor } from '../../wasm/regex/abi.js';
import type { CodePoints } from './code-points.js';

/** `--pattern` is JavaScript's, and SQL's functions are Java's, as in Athena. */
export type RegexSyntax = 'javascript' | 'java';

export interface Repeat {
  kind: 'repeat';
  body: RegexNode;
  min: number;
  max: number;
  mode: 'greedy' | 'lazy' | 'possessive';
}

export type RegexNode =
  | { kind: 'character'; set: CodePoints }
  | { kind: 'sequence'; items: RegexNode[] }
  | { kind: 'alternation'; items: RegexNode[] }
  | { kind: 'group'; index: number; body: RegexNode }
  | { kind: 'anchor'; anchor: Anchor; set?: CodePoints }
  | { kind: 'lookaround'; behind: boolean; negated: boolean; body: RegexNode }
  | { kind: 'backreference'; index: number }
  | Repeat;

export interface RegexTree {
  syntax: RegexSyntax;
  root: RegexNode;
  /** Not counting the whole match. */
  groupCount: number;
  groupNames: Map<string, number>;
}

/** A pattern that is wrong, or that cannot be run. */
export class RegexError extends Error {}

export function childrenOf(node: RegexNode): RegexNode[] {
  return 'items' in node ? node.items : 'body' in node ? [node.body] : [];
}

export function descendantsOf(node: RegexNode): RegexNode[] {
  return [node, ...childrenOf(node).flatMap(descendantsOf)];
}

export function canBeEmpty(node: RegexNode): boolean {
  switch (node.kind) {
    case 'character':
      return false;
    case 'sequence':
    case 'group':
      return childrenOf(node).every(canBeEmpty);
    case 'alternation':
      return node.items.some(canBeEmpty);
    case 'repeat':
      return node.min === 0 || canBeEmpty(node.body);
    default:
      return true;
  }
}

/** The nodes that every match passes through, in order, with groups opened. */
export function spineOf(node: RegexNode): RegexNode[] {
  return node.kind === 'sequence' || node.kind === 'group' ? childrenOf(node).flatMap(spineOf) : [node];
}

/** The one character that the node matches, if it is a literal that UTF-8 can hold. */
export function literalOf(node: RegexNode): string | undefined {
  const [range, more] = node.kind === 'character' ? node.set : [];
  if (range === undefined || more !== undefined || range[0] !== range[1]) return undefined;
  const character = String.fromCodePoint(range[0]);
  return character.isWellFormed() ? character : undefined;
}
