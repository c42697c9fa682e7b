// What an expression may hold: which functions, and which other variables' objects.
import type { Variable } from 'eslint-scope';
import { childrenOf, isFunction, keyOf, type FunctionNode, type Node, type BundleSyntax } from './syntax.js';

export interface Holdings {
  functions: Set<FunctionNode>;
  /** Uses of the variables whose objects it shares. */
  aliases: Set<Node>;
}

/** Nodes whose value is, or is made of, their children's values. */
const CONTAINERS = new Set([
  ...['ObjectExpression', 'ArrayExpression', 'Property', 'LogicalExpression', 'ConditionalExpression'],
  ...['SequenceExpression', 'ChainExpression', 'AwaitExpression', 'NewExpression', 'MemberExpression'],
  ...['ClassExpression', 'ClassDeclaration', 'ClassBody', 'MethodDefinition', 'PropertyDefinition'],
]);

export class ValueFlow {
  readonly #syntax: BundleSyntax;
  readonly #cache = new Map<Variable, Holdings>();
  /** The functions whose results are being collected, which ends recursion. */
  readonly #following = new Set<FunctionNode>();

  constructor(syntax: BundleSyntax) {
    this.#syntax = syntax;
  }

  /** For `x.name`, where `x` has a method of that name, only that method. */
  functionsAt(use: Node): FunctionNode[] {
    const all = [...this.holdingsOf(use).functions];
    const name = keyOf(this.#syntax.memberOn(use));
    const named = all.filter((method) => name !== undefined && this.methodName(method) === name);
    if (named.length > 0) return named;
    // A property that holds data reaches none of the methods beside it.
    const isData = name !== undefined && !this.#syntax.callOf(this.#syntax.memberOn(use)!);
    return isData && all.every((method) => this.methodName(method) !== undefined) && this.#isOneObject(all) ? [] : all;
  }

  methodName(method: Node): string | undefined {
    return keyOf(this.memberHolding(method));
  }

  /** The property or class member whose value a function is. */
  memberHolding(method: Node): Node {
    const syntax = this.#syntax;
    return syntax.parentOf(syntax.isGivenToHelper(method) ? syntax.parentOf(method) : method);
  }

  holdingsOf(expression: Node): Holdings {
    const holdings: Holdings = { functions: new Set(), aliases: new Set() };
    this.#collect(expression, holdings, true);
    return holdings;
  }

  /** Whether all are methods of one object or class, so that none lies deeper, below a property. */
  #isOneObject(methods: FunctionNode[]): boolean {
    const owners = new Set(methods.map((method) => this.#syntax.parentOf(this.memberHolding(method))));
    return owners.size <= 1 && [...owners].every((owner) => this.#syntax.parentOf(owner).type !== 'Property');
  }

  #collect(node: Node, into: Holdings, shares: boolean): void {
    if (isFunction(node)) return void into.functions.add(node);
    const variable = this.#syntax.variableOf(node);
    if (variable) {
      const { functions, aliases } = this.#heldBy(variable);
      for (const each of functions) into.functions.add(each);
      if (shares) for (const alias of [node, ...aliases]) into.aliases.add(alias);
    } else if (node.type === 'CallExpression') this.#collectResult(node.callee, node.arguments, into);
    else if (node.type === 'SpreadElement') this.#collect(node.argument, into, false);
    else if (CONTAINERS.has(node.type)) {
      // `new Set(list)` copies, and `settings.limit` is most often a number.
      const copies = node.type === 'NewExpression' || node.type === 'MemberExpression';
      for (const child of childrenOf(node)) this.#collect(child, into, shares && !copies);
    }
  }

  /** A call's result may be a closure of the callee's, or a wrapper of an argument. A method's is taken to be data. */
  #collectResult(callee: Node, given: Node[], into: Holdings): void {
    if (callee.type === 'MemberExpression') {
      if (keyOf(callee) === 'bind') this.#collect(callee.object, into, false);
      if (keyOf(callee) === 'freeze') for (const argument of given) this.#collect(argument, into, true);
      return;
    }
    for (const argument of given) this.#collect(argument, into, false);
    if (callee.type === 'Identifier' && callee.name.startsWith('__')) return;
    for (const factory of this.holdingsOf(callee).functions) {
      if (this.#following.has(factory)) continue;
      this.#following.add(factory);
      for (const result of this.#resultsOf(factory)) this.#collect(result, into, false);
      this.#following.delete(factory);
    }
  }

  /** What a function returns, or as a CommonJS module's wrapper exports. */
  #resultsOf(factory: FunctionNode): Node[] {
    if (factory.body.type !== 'BlockStatement') return [factory.body];
    const results: Node[] = [];
    const visit = (node: Node): void => {
      if (node.type === 'ReturnStatement' && node.argument) results.push(node.argument);
      else if (node.type === 'AssignmentExpression' && isExportTarget(node.left)) results.push(node.right);
      else if (!isFunction(node)) childrenOf(node).forEach(visit);
    };
    visit(factory.body);
    return results;
  }

  #heldBy(variable: Variable): Holdings {
    if (this.#cache.has(variable)) return this.#cache.get(variable)!;
    // Cached before it is filled, which ends cycles.
    const holdings: Holdings = { functions: new Set(), aliases: new Set() };
    this.#cache.set(variable, holdings);
    for (const { type, node } of variable.defs) {
      if (type === 'FunctionName' || type === 'ClassName') this.#collect(node, holdings, false);
    }
    for (const { writeExpr, partial } of variable.references as (Variable['references'][0] & { partial?: boolean })[]) {
      if (writeExpr) this.#collect(writeExpr as Node, holdings, !partial);
    }
    return holdings;
  }
}

function isExportTarget(node: Node): boolean {
  if (node.type === 'Identifier') return /^exports\d*$/.test(node.name);
  return node.type === 'MemberExpression' && (keyOf(node) === 'exports' || isExportTarget(node.object));
}
