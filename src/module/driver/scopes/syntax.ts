// A bundle's syntax tree, with each node's parent and each name's variable.
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { parse } from 'acorn';
import { analyze, type ScopeManager, type Variable } from 'eslint-scope';
import type * as ES from 'estree';
import type { Bundle } from '../../bundle.js';

/** The bundler starts each file's code with a comment that has its path. */
const FILE_COMMENT = /^(?=\/\/ \S+$)/m;
const MAX_JSON_CHARACTERS = 256 * 1024;
const ECMA_VERSION = 2025;

export type Node = ES.Node;
export type FunctionNode = ES.FunctionDeclaration | ES.FunctionExpression | ES.ArrowFunctionExpression;

export const startOf = (node: Node): number => node.range![0];
export const endOf = (node: Node): number => node.range![1];
export const contains = (outer: Node, inner: Node): boolean =>
  startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);

export function isFunction(node: Node): node is FunctionNode {
  return (
    node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression'
  );
}

export function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((value): value is Node => typeof (value as Node | null)?.type === 'string');
}

/** The name in `a.name`, `a['name']` or `{ name: … }`. */
export function keyOf(node: Node | undefined): string | undefined {
  if (!node || !('computed' in node)) return undefined;
  const key = 'property' in node ? node.property : node.key;
  if (key.type === 'Literal') return String(key.value);
  return !node.computed && 'name' in key ? key.name : undefined;
}

export class BundleSyntax {
  /** Every node, parents first. */
  readonly nodes: Node[];
  readonly text: string;
  readonly #bundle: Bundle;
  readonly #scopes: ScopeManager;
  readonly #parents = new Map<Node, Node>();
  readonly #variables = new Map<Node, Variable>();
  #sourceMap: SourceMap | undefined;

  /** Throws a SyntaxError for syntax that is newer than the parser. */
  constructor(bundle: Bundle) {
    this.#bundle = bundle;
    this.text = withoutPackages(bundle.code);
    const program = parse(this.text, {
      ecmaVersion: 'latest',
      sourceType: 'module',
      ranges: true,
    }) as unknown as ES.Program;
    this.#scopes = analyze(program, {
      ecmaVersion: ECMA_VERSION,
      sourceType: 'module',
      ignoreEval: true,
      fallback: 'iteration',
    });
    for (const { references } of this.#scopes.scopes) {
      for (const { identifier, resolved } of references)
        if (resolved) this.#variables.set(identifier as Node, resolved);
    }
    this.nodes = [program];
    for (const node of this.nodes) {
      for (const child of childrenOf(node)) {
        this.#parents.set(child, node);
        this.nodes.push(child);
      }
    }
  }

  /** The program is its own parent. */
  parentOf(node: Node): Node {
    return this.#parents.get(node) ?? node;
  }

  /** Innermost first, ending with the program. */
  *ancestorsOf(node: Node): Generator<Node> {
    for (let parent = this.#parents.get(node); parent; parent = this.#parents.get(parent)) yield parent;
  }

  /** The function, or else the program, whose own code the node is part of. */
  ownerOf(node: Node): Node {
    for (const ancestor of this.ancestorsOf(node)) if (isFunction(ancestor)) return ancestor;
    return this.nodes[0]!;
  }

  /** Undefined for a global, and for anything but a use of a name. */
  variableOf(node: Node): Variable | undefined {
    return this.#variables.get(node);
  }

  usesOf(variable: Variable): Node[] {
    return variable.references.map(({ identifier }) => identifier as Node);
  }

  declaredBy(node: Node): Variable[] {
    return this.#scopes.getDeclaredVariables(node);
  }

  /** The `x.name` of which the node is the `x`. */
  memberOn(node: Node): ES.MemberExpression | undefined {
    const parent = this.parentOf(node);
    return parent.type === 'MemberExpression' && parent.object === node ? parent : undefined;
  }

  /** The call of which the node is the callee. */
  callOf(node: Node): ES.SimpleCallExpression | undefined {
    const parent = this.parentOf(node);
    return parent.type === 'CallExpression' && parent.callee === node ? parent : undefined;
  }

  /** Whether the node is an argument of one of the bundler's helpers, such as `__name`. */
  isGivenToHelper(node: Node): boolean {
    const parent = this.parentOf(node);
    return (
      parent.type === 'CallExpression' && parent.callee.type === 'Identifier' && parent.callee.name.startsWith('__')
    );
  }

  /** Where the user wrote it, and under what name if the bundler changed that. Undefined for the bundler's own code. */
  sourceOf(node: Node): { file: string; line: number; name?: string } | undefined {
    const lines = this.text.slice(0, startOf(node)).split('\n');
    this.#sourceMap ??= new SourceMap(JSON.parse(this.#bundle.sourceMap) as SourceMap['payload']);
    const entry = this.#sourceMap.findEntry(lines.length - 1, lines.at(-1)!.length);
    if (!('originalSource' in entry) || entry.generatedLine !== lines.length - 1) return undefined;
    if (/^fanfold-(entry$|host:|meta:)/.test(entry.originalSource)) return undefined;
    const file = resolve(dirname(this.#bundle.file), decodeURIComponent(entry.originalSource));
    return { file, line: entry.originalLine + 1, name: (entry as { name?: string }).name };
  }
}

/**
 * Packages keep their own state, and they and imported data may be megabytes to parse. Their lines are left blank, so
 * that no other line moves.
 */
function withoutPackages(code: string): string {
  const isLeftOut = (text: string): boolean =>
    /^\/\/ \S*node_modules\//.test(text) || (text.length > MAX_JSON_CHARACTERS && /^\/\/ \S*\.json\n/.test(text));
  const files = code.split(FILE_COMMENT);
  return files.map((text) => (isLeftOut(text) ? text.replace(/[^\n]+/g, '') : text)).join('');
}
