// Whether a use of an object changes it, or something inside it.
import type { Variable } from 'eslint-scope';
import type * as ES from 'estree';
import { contains, isFunction, keyOf, type FunctionNode, type Node, type BundleSyntax } from './syntax.js';
import type { ValueFlow } from './values.js';

/** Methods of arrays, Maps, Sets and Dates. */
const MUTATORS =
  /^(add|set|delete|clear|push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|set(UTC)?(Time|FullYear|Month|Date|Hours|Minutes|Seconds|Milliseconds))$/;
const GIVES_ELEMENTS = /^(get|at|find|findLast|values|entries|subarray)$/;
const VISITS_ELEMENTS = /^(forEach|map|flatMap|filter|some|every|find)$/;
/** Functions of `Object` and `Reflect` that change their first argument. */
const STATIC_MUTATORS = /^(assign|defineProperty|defineProperties|deleteProperty|set)$/;
const PASSES_VALUE_ON = /^(Chain|Logical|Conditional)Expression$/;

export class Mutations {
  readonly #syntax: BundleSyntax;
  readonly #flow: ValueFlow;
  readonly #taskFunctions: Set<Node>;
  readonly #following = new Set<Node>();

  /** What one of `taskFunctions` changes, such as a cache, each task changes for itself. */
  constructor(syntax: BundleSyntax, flow: ValueFlow, taskFunctions: Set<Node>) {
    this.#syntax = syntax;
    this.#flow = flow;
    this.#taskFunctions = taskFunctions;
  }

  changes(use: Node): boolean {
    if (this.#following.has(use)) return false;
    this.#following.add(use);
    const result = this.#changes(use);
    this.#following.delete(use);
    return result;
  }

  #changes(use: Node): boolean {
    const syntax = this.#syntax;
    const member = syntax.memberOn(use);
    if (member) {
      const call = syntax.callOf(member);
      return call ? this.#methodChanges(keyOf(member) ?? '', call) : this.#isTarget(member) || this.changes(member);
    }
    const parent = syntax.parentOf(use);
    if (PASSES_VALUE_ON.test(parent.type)) return this.changes(parent);
    if (parent.type === 'VariableDeclarator' && parent.init === use) return this.#anyChanges(syntax.declaredBy(parent));
    if (parent.type === 'ForOfStatement' && parent.right === use)
      return this.#anyChanges(syntax.declaredBy(parent.left));
    if (parent.type !== 'CallExpression' || parent.callee === use || syntax.isGivenToHelper(use)) return false;
    const { callee } = parent;
    const index = parent.arguments.indexOf(use as ES.Expression);
    if (callee.type !== 'MemberExpression') return this.#parameterChanges(this.#flow.functionsAt(callee), index);
    const name = keyOf(callee) ?? '';
    if (callee.object.type !== 'Identifier' || !['Object', 'Reflect'].includes(callee.object.name)) {
      return this.#parameterChanges(this.#methodsNamed(name), index);
    }
    return index === 0 && (STATIC_MUTATORS.test(name) || (GIVES_ELEMENTS.test(name) && this.changes(parent)));
  }

  #isTarget(node: Node): boolean {
    const parent = this.#syntax.parentOf(node);
    if (parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern') return parent.left === node;
    if (parent.type === 'UnaryExpression') return parent.operator === 'delete';
    if (parent.type === 'Property')
      return parent.value === node && this.#syntax.parentOf(parent).type === 'ObjectPattern';
    return parent.type === 'UpdateExpression' || parent.type === 'ArrayPattern';
  }

  #methodChanges(name: string, call: ES.SimpleCallExpression): boolean {
    if (MUTATORS.test(name) || (GIVES_ELEMENTS.test(name) && this.changes(call))) return true;
    const [callback] = call.arguments;
    if (VISITS_ELEMENTS.test(name) && callback && this.#parameterChanges(this.#flow.functionsAt(callback), 0))
      return true;
    const methods = this.#methodsNamed(name);
    const isOwnThis = (node: Node): boolean =>
      node.type === 'ThisExpression' && methods.some((method) => contains(method, node));
    return methods.length > 0 && this.#syntax.nodes.some((node) => isOwnThis(node) && this.changes(node));
  }

  /** Of any object or class, since the receiver's is not known. */
  #methodsNamed(name: string): FunctionNode[] {
    return this.#syntax.nodes
      .filter(isFunction)
      .filter((method) => !this.#taskFunctions.has(method) && this.#flow.methodName(method) === name);
  }

  #parameterChanges(functions: FunctionNode[], index: number): boolean {
    return functions.some((callee) => {
      const parameter = callee.params[index];
      if (!parameter || this.#taskFunctions.has(callee)) return false;
      return this.#anyChanges(
        this.#syntax.declaredBy(callee).filter(({ identifiers }) => contains(parameter, identifiers[0]!)),
      );
    });
  }

  #anyChanges(variables: Variable[]): boolean {
    return variables.some((variable) => this.#syntax.usesOf(variable).some((use) => this.changes(use)));
  }
}
