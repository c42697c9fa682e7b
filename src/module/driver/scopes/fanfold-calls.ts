// Finds the calls of this package's functions, however they were imported or renamed.
import type * as ES from 'estree';
import { HOST } from '../../bundle.js';
import { childrenOf, endOf, isFunction, keyOf, startOf, type Node, type BundleSyntax } from './syntax.js';

const LOADS_PACKAGE = `${HOST}.load("fanfold")`;
/** Aliases of aliases are followed this far. */
const MAX_DEPTH = 4;

export function callsOf(syntax: BundleSyntax, names: string[]): ES.SimpleCallExpression[] {
  const declaratorOf = (node: Node): ES.VariableDeclarator | undefined => {
    const declaration = syntax.variableOf(node)?.defs[0]?.node;
    return declaration?.type === 'VariableDeclarator' ? declaration : undefined;
  };

  /** The bundler wraps the package in a function that gives its exports. */
  function isLoader(node: Node): boolean {
    const init = declaratorOf(node)?.init;
    return init?.type === 'CallExpression' && syntax.text.slice(startOf(init), endOf(init)).includes(LOADS_PACKAGE);
  }

  function isPackage(node: Node, depth: number): boolean {
    if (node.type === 'CallExpression' && isLoader(node.callee)) return true;
    if (node.type !== 'Identifier') {
      const isThunk = node.type === 'ArrowFunctionExpression' && node.expression;
      return (isThunk || !isFunction(node)) && childrenOf(node).some((child) => isPackage(child, MAX_DEPTH));
    }
    const declarator = depth < MAX_DEPTH ? declaratorOf(node) : undefined;
    return declarator?.id.type === 'Identifier' && !!declarator.init && isPackage(declarator.init, depth + 1);
  }

  function exportNamed(node: Node, depth: number): string | undefined {
    if (node.type === 'SequenceExpression') return exportNamed(node.expressions.at(-1)!, depth);
    if (node.type === 'MemberExpression') {
      return names.includes(keyOf(node) ?? '') && isPackage(node.object, 0) ? keyOf(node) : undefined;
    }
    const { id, init } = declaratorOf(node) ?? {};
    if (!init || depth >= MAX_DEPTH) return undefined;
    if (id?.type === 'Identifier') return exportNamed(init, depth + 1);
    const name = keyOf(syntax.parentOf(syntax.variableOf(node)!.identifiers[0]!));
    return names.includes(name ?? '') && isPackage(init, 0) ? name : undefined;
  }

  return syntax.nodes
    .filter((node): node is ES.SimpleCallExpression => node.type === 'CallExpression' && !!exportNamed(node.callee, 0))
    .sort((first, second) => startOf(first) - startOf(second));
}
